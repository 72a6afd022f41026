Feature: When the pool crosses
  The exchange's hours and the state of its market decide whether anything can cross.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-6.1-hours
  Scenario: Crossing starts at the open
    Given the day starts at 09:29
    When A enters b1: buy 500, mid peg
    And at 09:29:59.999, D enters s1: sell 500, mid peg
    Then nothing trades
    When at 09:30, XYZ is quoted 60.00 to 60.20
    And at 09:30, B enters b2: buy 500, mid peg
    And at 09:30, E enters s2: sell 500, mid peg
    Then b2 buys 500 from s2

  @BM-6.1-hours
  Scenario: Crossing goes on through lunch
    When A enters b1: buy 500, mid peg
    And at 12:45, D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @BM-6.1-hours
  Scenario: Crossing stops at the end of the afternoon
    Given the day starts at 15:50
    When A enters b1: buy 500, mid peg, limit 60.05
    And B enters b2: buy 500, mid peg
    And at 15:59:59.999, D enters s1: sell 1,000, mid peg
    Then b2 buys 500 from s1
    When at 16:00, XYZ is quoted 60.00 to 60.10
    Then nothing trades

  @BM-6.1-hours
  Scenario: A half day has no afternoon
    Given it is a half day
    When A enters b1: buy 1,000, mid peg
    And at 11:59, D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When at 12:30, E enters s2: sell 500, mid peg
    Then nothing trades

  @BM-6.1-half-day
  Scenario: The last half hour of a half day
    Given it is a half day
    When A enters b1: buy 500, mid peg
    And at 12:15, D enters s1: sell 500, mid peg
    Then if BM-6.1-half-day is read as noon, nothing trades
    And if BM-6.1-half-day is read as half_past, b1 buys 500 from s1

  @BM-6.1-hours
  Scenario: Nothing crosses on a day when the exchange is closed
    Given it is a closed day
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then nothing trades

  @BM-8.4-close
  Scenario: Open orders are cancelled when the day is over
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    And E enters s2: sell 500, near peg
    And the time is 15:59:59
    Then b1 has 600 open
    When the time is 18:30
    Then 600 of b1 are cancelled
    And 500 of s2 are cancelled

  @BM-8.4-close
  Scenario: A half day ends early
    Given it is a half day
    When A enters b1: buy 500, mid peg
    And the time is 11:59
    Then b1 has 500 open
    When the time is 18:30
    Then 500 of b1 are cancelled

  @BM-11.1-halt
  Scenario: A halt stops crossing in that stock alone, until it ends
    Given the stock ABC with a board lot of 100
    And ABC is quoted 60.00 to 60.20
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    And the exchange halts XYZ
    And XYZ is quoted 60.00 to 60.10
    And B enters b2: buy 500, in ABC, mid peg
    And E enters s2: sell 500, in ABC, mid peg
    Then b1 does not trade
    And b2 buys 500 from s2
    When XYZ returns to normal trading
    And XYZ is quoted 60.00 to 60.10
    Then unless BM-11.1-orders is read as cancel, b1 buys 500 from s1 at 60.05

  @BM-7.4-quote
  Scenario: Orders wait for a quote that can be used
    When XYZ has no bid and no offer
    And A enters b1: buy 500, limit 60.10
    And D enters s1: sell 500, limit 60.10
    And XYZ has a bid of 60.00 and no offer
    And XYZ has an offer of 60.20 and no bid
    And XYZ is quoted 60.15 to 60.05
    Then nothing trades
    When XYZ is quoted 60.05 to 60.15
    Then b1 buys 500 from s1 at 60.10

  @BM-7.4-quote
  Scenario: Midpoint orders do not cross in a crossed market
    When XYZ is quoted 60.20 to 60.00
    And A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then nothing trades

  @BM-7.4-quote
  Scenario: A stock that has never been quoted does not cross
    Given the stock ABC with a board lot of 100
    When A enters b1: buy 500, in ABC, limit 60.10
    And D enters s1: sell 500, in ABC, limit 60.10
    Then nothing trades
    When ABC is quoted 60.00 to 60.20
    Then b1 buys 500 from s1 at 60.10

  @BM-7.4-locked
  Scenario: The bid equals the offer
    When XYZ is quoted 60.10 to 60.10
    And A enters b1: buy 500, far peg
    And D enters s1: sell 500, far peg
    Then if BM-7.4-locked is read as trade, b1 buys 500 from s1 at 60.10
    And if BM-7.4-locked is read as wait, nothing trades
    When XYZ is quoted 60.05 to 60.15
    Then nothing is left of b1 or s1

  @BM-7.4-cooling-off
  Scenario: A cooling-off does not stop crossing
    When A enters b1: buy 500, mid peg
    And XYZ enters a cooling-off
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.10

  @BM-6.1-half-day
  Scenario: The last instant of a half day that runs to 12:30
    Given it is a half day
    When A enters b1: buy 500, mid peg
    And at 12:29:59.999, D enters s1: sell 500, mid peg
    Then if BM-6.1-half-day is read as half_past, b1 buys 500 from s1
