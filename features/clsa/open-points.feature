Feature: What the text leaves to the operator
  The guideline has no sentence on these points. Each reading passes, and each has its bounds.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-Cb-orders
  Scenario: A halt cancels all of the stock's orders, or none
    Given the stock ABC with a board lot of 100
    When A enters b1: buy 500, indicator 4
    And B enters b2: buy 500, indicator 4
    And C enters b3: buy 500, in ABC, indicator 4
    And the exchange halts XYZ
    Then b3 has 500 open
    And if CLSA-Cb-orders is read as keep, b1 has 500 open
    And if CLSA-Cb-orders is read as cancel, nothing is left of b1 or b2

  @CLSA-B14c-old-quote @CLSA-B14a
  Scenario: Orders that are ready at the open cross by the first quote
    Given the day starts at 09:00
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    And the time is 09:31
    And B enters b2: buy 500, indicator 4
    And E enters s2: sell 500, indicator 4
    Then if the rulebook settles CLSA-B14c-old-quote as fresh, nothing trades
    When XYZ is quoted 60.05 to 60.25
    Then nothing is left of b2 or s2

  @CLSA-B14a @CLSA-B14c-old-quote
  Scenario: After a halt, whatever lets new orders cross lets the older ones too
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    And the exchange halts XYZ
    And XYZ is quoted 60.00 to 60.10
    And XYZ returns to normal trading
    And B enters b2: buy 100, indicator 4
    And E enters s2: sell 100, indicator 4
    And XYZ is quoted 59.95 to 60.15
    Then nothing is left of b1, b2, s1 or s2

  @CLSA-B6-resting @CLSA-B6-settings
  Scenario: The resting order of a client that opts out is cancelled, or lies idle
    When A enters b1: buy 500, indicator 4
    And client A changes to: opted out
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    And unless CLSA-B6-resting is read as idle, 500 of b1 are cancelled
    And if the rulebook settles CLSA-B6-resting as idle, b1 has 500 open

  @CLSA-B6-new-orders
  Scenario: The new order of a client that has opted out is refused, or lies idle
    Given client A: opted out
    When A enters b1: buy 500, indicator 4
    Then unless CLSA-B6-new-orders is read as bypass, b1 is refused
    And if the rulebook settles CLSA-B6-new-orders as bypass, b1 is accepted

  @CLSA-B5-brokers
  Scenario: A broker's order for its own account
    Given client B: tier broker
    When B enters b1: buy 500, indicator 4, principal
    And A enters b2: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then s1 trades 500
    And if CLSA-B5-brokers is read as house, b2 buys 500 from s1
    And if CLSA-B5-brokers is read as client, b1 buys 500 from s1

  @CLSA-B6-new-orders @CLSA-B6-opt-out
  Scenario: A client that has left the pool may still trade on the exchange
    Given client A: opted out
    When D enters s1: sell 500, indicator 4
    And A enters b1: buy 500, indicator 1, limit 60.15
    Then nothing trades

  @CLSA-B11-when @CLSA-B11
  Scenario: An order is on the exchange within two minutes
    When D enters s1: sell 200, indicator 4
    And at 10:16, A enters b1: buy 700, indicator 1, limit 60.10
    Then if the rulebook settles CLSA-B11-when as later, b1 is not sent to the exchange
    When the time is 10:17
    And the time is 10:18
    Then the exchange holds 500 of b1 at 60.10

  @CLSA-Cb-routing
  Scenario: An order that comes in a halt is on the exchange once the halt is over
    When the exchange halts XYZ
    And A enters b1: buy 500, indicator 1, limit 60.05
    And 150 seconds pass
    Then if the rulebook settles CLSA-Cb-routing as hold, b1 is not sent to the exchange
    When XYZ returns to normal trading
    And 150 seconds pass
    Then no rule is broken

  @CLSA-D1-minimum
  Scenario: An earlier order with an unmet minimum stands ahead of a later one
    When A enters b1: buy 1,000, indicator 2, limit 60.10, minimum 1,000
    And B enters b2: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 500, indicator 2, limit 60.10
    Then b1 does not trade
    And unless CLSA-D1-minimum is read as blocks, b2 buys 500 from s1
    And if the rulebook settles CLSA-D1-minimum as blocks, nothing trades

  @CLSA-B14a
  Scenario: An unmet minimum does not hold up orders at another price
    When A enters b1: buy 1,000, indicator 2, limit 60.15, minimum 1,000
    And B enters b2: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 500, indicator 2, limit 60.10
    Then b2 buys 500 from s1

  @CLSA-B14a
  Scenario: The timer makes a cross that no order or quote sets off
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 1,000, indicator 4, minimum 1,000
    And b1 is amended to a total of 1,000
    And the time is 10:05
    And the time is 10:20
    Then b1 buys 1,000 from s1
