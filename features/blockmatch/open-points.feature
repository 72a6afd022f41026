Feature: What the text leaves to the operator
  The guideline has no sentence on these points. Each reading passes, and each has its bounds.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-11.1-orders
  Scenario: A halt cancels all of the stock's orders, or none
    Given the stock ABC with a board lot of 100
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And C enters b3: buy 500, in ABC, mid peg
    And the exchange halts XYZ
    Then b3 has 500 open
    And if BM-11.1-orders is read as keep, b1 has 500 open
    And if BM-11.1-orders is read as cancel, nothing is left of b1 or b2

  @BM-7.4-old-quote @BM-7.6-cross
  Scenario: Orders that are ready at the open cross by the first quote
    Given the day starts at 09:00
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And the time is 09:31
    And B enters b2: buy 500, mid peg
    And E enters s2: sell 500, mid peg
    Then if the rulebook settles BM-7.4-old-quote as fresh, nothing trades
    When XYZ is quoted 60.05 to 60.25
    Then nothing is left of b2 or s2

  @BM-7.6-cross @BM-7.4-old-quote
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

  @BM-3.2-resting @BM-3.2-settings
  Scenario: The resting order of a client that opts out is cancelled, or lies idle
    When A enters b1: buy 500, mid peg
    And client A changes to: opted out
    And D enters s1: sell 500, mid peg
    Then nothing trades
    And unless BM-3.2-resting is read as idle, 500 of b1 are cancelled
    And if the rulebook settles BM-3.2-resting as idle, b1 has 500 open

  @BM-3.2-new-orders
  Scenario: The new order of a client that has opted out is refused, or lies idle
    Given client A: opted out
    When A enters b1: buy 500, mid peg
    Then unless BM-3.2-new-orders is read as bypass, b1 is refused
    And if the rulebook settles BM-3.2-new-orders as bypass, b1 is accepted

  @BM-5-brokers
  Scenario: A broker's order for its own account
    Given client B: tier broker
    When B enters b1: buy 500, mid peg, principal
    And A enters b2: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if BM-5-brokers is read as house, b2 buys 500 from s1
    And if BM-5-brokers is read as client, b1 buys 500 from s1

  @BM-7.7-fok-contras
  Scenario: Two contras could fill a fill-or-kill order together
    When D enters s1: sell 500, mid peg
    And E enters s2: sell 300, mid peg
    And A enters b1: buy 800, mid peg, fill or kill
    Then nothing is left of b1
    And if BM-7.7-fok-contras is read as several, b1 trades 800
    And if BM-7.7-fok-contras is read as one, nothing trades

  @BM-7.8-types
  Scenario: An iceberg with a minimum is refused, or keeps to it
    When A enters b1: buy 1,000, mid peg, minimum 200, displaying 300
    And D enters s1: sell 100, mid peg
    Then nothing trades
    And unless BM-7.8-types is read as take, b1 is refused
    And if the rulebook settles BM-7.8-types as take, b1 is accepted

  @BM-KIT-late-mark
  Scenario: A late firm-up is marked by an engine that marks them
    When A enters c1: buy 500, mid peg, conditional
    And D enters c2: sell 500, mid peg, conditional
    And 3 seconds pass
    And A enters b1: buy 500, mid peg, firming up c1
    Then b1 is accepted
    And if BM-KIT-late-mark is read as marked, b1 is marked late
