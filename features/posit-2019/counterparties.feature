Feature: Who may meet whom
  A client chooses which other clients its orders may cross with.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-6-counterparty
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

  @POSIT19-6-counterparty
  Scenario: The resting seller's choice of tiers binds too
    Given client A: tier broker
    And client D: avoids tier broker
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @POSIT19-2-exclusion
  Scenario: A named client is excluded, whichever of the two arrives first
    Given client A: avoids client D
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    And D enters s2: sell 500, mid peg
    Then nothing trades
    When E enters s3: sell 500, mid peg
    Then b1 buys 500 from s3

  @POSIT19-6-self-match
  Scenario: A client that elects self-matching meets no one else
    Given client A: self-matching only
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When A enters s2: sell 500, mid peg
    Then b1 buys 500 from s2
    And s1 does not trade

  @POSIT19-6-self-match
  Scenario: By default a client may meet its own orders
    When A enters b1: buy 500, mid peg
    And A enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @POSIT19-6-counterparty
  Scenario: A client may avoid several tiers
    Given client A: avoids tier institution and broker
    And client E: tier broker
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    Then nothing trades
