Feature: What the text leaves to the operator
  The guideline has no sentence on these points. Each reading passes, and each has its bounds.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-d-halt-orders
  Scenario: A halt cancels all of the stock's orders, or none
    Given the stock ABC with a board lot of 100
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And C enters b3: buy 500, in ABC, mid peg
    And the exchange halts XYZ
    Then b3 has 500 open
    And if JPMX-d-halt-orders is read as keep, b1 has 500 open
    And if JPMX-d-halt-orders is read as cancel, nothing is left of b1 or b2

  @JPMX-d-old-quote @JPMX-d-cross
  Scenario: Orders that are ready at the open cross by the first quote
    Given the day starts at 09:00
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And the time is 09:31
    And B enters b2: buy 500, mid peg
    And E enters s2: sell 500, mid peg
    Then if the rulebook settles JPMX-d-old-quote as fresh, nothing trades
    When XYZ is quoted 60.05 to 60.25
    Then nothing is left of b2 or s2

  @JPMX-d-cross @JPMX-d-old-quote
  Scenario: After a halt, whatever lets new orders cross lets the older ones too
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    And the exchange halts XYZ
    And XYZ is quoted 60.00 to 60.10
    And XYZ returns to normal trading
    And B enters b2: buy 100, mid peg
    And E enters s2: sell 100, mid peg
    And XYZ is quoted 59.95 to 60.15
    Then nothing is left of b1, b2, s1 or s2

  @JPMX-c-resting @JPMX-c-settings
  Scenario: The resting order of a client that opts out is cancelled, or lies idle
    When A enters b1: buy 500, mid peg
    And client A changes to: opted out
    And D enters s1: sell 500, mid peg
    Then nothing trades
    And unless JPMX-c-resting is read as idle, 500 of b1 are cancelled
    And if the rulebook settles JPMX-c-resting as idle, b1 has 500 open

  @JPMX-c-new-orders
  Scenario: The new order of a client that has opted out is refused, or lies idle
    Given client A: opted out
    When A enters b1: buy 500, mid peg
    Then unless JPMX-c-new-orders is read as bypass, b1 is refused
    And if the rulebook settles JPMX-c-new-orders as bypass, b1 is accepted

  @JPMX-i-brokers
  Scenario: A broker's order for its own account
    Given client B: tier broker
    When D enters s1: sell 500, mid peg
    And B enters b1: buy 500, mid peg, principal
    Then if JPMX-i-brokers is read as house, b1 is refused
    And if JPMX-i-brokers is read as client, b1 buys 500 from s1
