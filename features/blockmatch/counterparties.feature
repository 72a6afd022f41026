Feature: Who may meet whom
  A client chooses which other clients its orders may cross with.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-7.5
  Scenario: A buyer avoids a tier, and trades with the order behind it
    Given client A: avoids tier broker
    And client D: tier broker
    When D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    And A enters b1: buy 1,000, mid peg
    Then b1 buys 500 from s2
    And s1 does not trade
    When B enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @BM-7.5
  Scenario: The resting seller's choice of tiers binds too
    Given client A: tier broker
    And client D: avoids tier broker
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @BM-5-principal-tier
  Scenario: A principal order from a client in another tier
    Given client A: avoids tier principal
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg, principal
    Then if BM-5-principal-tier is read as client, b1 buys 500 from s1
    And if BM-5-principal-tier is read as order, nothing trades

  @BM-10
  Scenario: By default a client may meet its own orders
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @BM-10
  Scenario: A client's own orders are kept apart
    Given client A: self-matching prevented
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then nothing trades

  @BM-10-action
  Scenario: What is left when a client's own orders are kept apart
    Given client A: self-matching prevented
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then nothing trades
    And if BM-10-action is read as skip or cancel_newest, b1 has 500 open
    And if BM-10-action is read as skip or cancel_oldest, s1 has 500 open
    And if BM-10-action is read as cancel_oldest or cancel_both, nothing is left of b1
    And if BM-10-action is read as cancel_newest or cancel_both, nothing is left of s1

  @BM-7.5
  Scenario: A client may avoid several tiers
    Given client A: avoids tier institution and broker
    And client E: tier broker
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    Then nothing trades

  @BM-7.7-fok @BM-10-action
  Scenario: A fill-or-kill order would meet its client's own order halfway
    Given client A: self-matching prevented
    When D enters s1: sell 500, mid peg
    And A enters s2: sell 500, mid peg
    And E enters s3: sell 500, mid peg
    And A enters b1: buy 1,000, mid peg, fill or kill
    Then s2 does not trade
    And if BM-7.7-fok-contras is read as several, if BM-10-action is read as skip, b1 trades 1,000
    And if BM-10-action is read as cancel_newest or cancel_both, b1 does not trade
