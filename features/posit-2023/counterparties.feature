Feature: Who may meet whom
  A client chooses which other clients its orders may cross with.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT23-1.1-counterparty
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

  @POSIT23-1.1-counterparty
  Scenario: The resting seller's choice of tiers binds too
    Given client A: tier broker
    And client D: avoids tier broker
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @POSIT23-5.2-self-match
  Scenario: A client's own orders are kept apart
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then nothing trades

  @POSIT23-5.2-self-match
  Scenario: A client with broker priority may meet its own orders
    Given client A: tier broker, broker priority
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @POSIT23-5.2-self-match-action
  Scenario: What is left when a client's own orders are kept apart
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then nothing trades
    And if POSIT23-5.2-self-match-action is read as skip or cancel_newest, b1 has 500 open
    And if POSIT23-5.2-self-match-action is read as skip or cancel_oldest, s1 has 500 open
    And if POSIT23-5.2-self-match-action is read as cancel_oldest or cancel_both, nothing is left of b1
    And if POSIT23-5.2-self-match-action is read as cancel_newest or cancel_both, nothing is left of s1

  @POSIT23-1.1-counterparty
  Scenario: A client may avoid several tiers
    Given client A: avoids tier institution and broker
    And client E: tier broker
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    Then nothing trades
