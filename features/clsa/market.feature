Feature: When the pool crosses
  The exchange's hours and the state of its market decide whether anything can cross.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B8-hours
  Scenario: Crossing starts 15 seconds after the open
    Given the day starts at 09:29
    When A enters b1: buy 500, indicator 4
    And at 09:30:14.999, D enters s1: sell 500, indicator 4
    Then nothing trades
    When at 09:30:15, XYZ is quoted 60.05 to 60.15
    Then b1 buys 500 from s1

  @CLSA-B8-hours
  Scenario: Crossing pauses for lunch
    When A enters b1: buy 500, indicator 4, limit 60.05
    And B enters b2: buy 500, indicator 4
    And at 11:59:44.999, D enters s1: sell 1,000, indicator 4
    Then b2 buys 500 from s1
    When at 11:59:45, XYZ is quoted 60.00 to 60.10
    And at 13:00:14.999, XYZ is quoted 59.95 to 60.15
    Then nothing trades
    When at 13:00:15, XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @CLSA-B8-hours
  Scenario: Crossing stops at the end of the afternoon
    Given the day starts at 15:50
    When A enters b1: buy 500, indicator 4, limit 60.05
    And B enters b2: buy 500, indicator 4
    And at 15:59:44.999, D enters s1: sell 1,000, indicator 4
    Then b2 buys 500 from s1
    When at 15:59:45, XYZ is quoted 60.00 to 60.10
    Then nothing trades

  @CLSA-B8-hours
  Scenario: A half day has no afternoon
    Given it is a half day
    When A enters b1: buy 1,000, indicator 4
    And at 11:59, D enters s1: sell 500, indicator 4
    Then b1 buys 500 from s1
    When at 13:30, E enters s2: sell 500, indicator 4
    Then nothing trades

  @CLSA-B8-hours
  Scenario: Nothing crosses on a day when the exchange is closed
    Given it is a closed day
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then nothing trades

  @CLSA-B8-close
  Scenario: Open orders are cancelled when the day is over
    When A enters b1: buy 1,000, indicator 4
    And D enters s1: sell 400, indicator 4
    And E enters s2: sell 500, indicator 7
    And the time is 15:59:44
    Then b1 has 600 open
    When the time is 18:30
    Then 600 of b1 are cancelled
    And 500 of s2 are cancelled

  @CLSA-B8-close
  Scenario: A half day ends early
    Given it is a half day
    When A enters b1: buy 500, indicator 4
    And the time is 11:59
    Then b1 has 500 open
    When the time is 18:30
    Then 500 of b1 are cancelled

  @CLSA-Cb
  Scenario: A halt stops crossing in that stock alone, until it ends
    Given the stock ABC with a board lot of 100
    And ABC is quoted 60.00 to 60.20
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    And the exchange halts XYZ
    And XYZ is quoted 60.00 to 60.10
    And B enters b2: buy 500, in ABC, indicator 4
    And E enters s2: sell 500, in ABC, indicator 4
    Then b1 does not trade
    And b2 buys 500 from s2
    When XYZ returns to normal trading
    And XYZ is quoted 59.95 to 60.15
    Then unless CLSA-Cb-orders is read as cancel, b1 buys 500 from s1 at 60.05

  @CLSA-B14c-quote
  Scenario: Orders wait for a quote that can be used
    When XYZ has no bid and no offer
    And A enters b1: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 500, indicator 2, limit 60.10
    And XYZ has a bid of 60.00 and no offer
    And XYZ has an offer of 60.20 and no bid
    And XYZ is quoted 60.15 to 60.05
    Then nothing trades
    When XYZ is quoted 60.05 to 60.15
    Then b1 buys 500 from s1 at 60.10

  @CLSA-B14c-quote
  Scenario: Midpoint orders do not cross in a crossed market
    When XYZ is quoted 60.20 to 60.00
    And A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then nothing trades

  @CLSA-B14c-quote
  Scenario: A stock that has never been quoted does not cross
    Given the stock ABC with a board lot of 100
    When A enters b1: buy 500, in ABC, indicator 2, limit 60.10
    And D enters s1: sell 500, in ABC, indicator 2, limit 60.10
    Then nothing trades
    When ABC is quoted 60.00 to 60.20
    Then b1 buys 500 from s1 at 60.10

  @CLSA-B14c-locked
  Scenario: The bid equals the offer
    When XYZ is quoted 60.10 to 60.10
    And A enters b1: buy 500, indicator 2
    And D enters s1: sell 500, indicator 2
    Then if CLSA-B14c-locked is read as trade, b1 buys 500 from s1 at 60.10
    And if CLSA-B14c-locked is read as wait, nothing trades
    When XYZ is quoted 60.05 to 60.15
    Then nothing is left of b1 or s1

  @CLSA-B8-cooling-off
  Scenario: Orders become crossable during a cooling-off
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    And XYZ enters a cooling-off
    And XYZ is quoted 60.00 to 60.10
    Then if CLSA-B8-cooling-off is read as trade, b1 buys 500 from s1 at 60.05
    And if CLSA-B8-cooling-off is read as wait, nothing trades
    When XYZ returns to normal trading
    And XYZ is quoted 59.95 to 60.15
    Then nothing is left of b1 or s1
