Feature: Who may meet whom
  A client chooses which other clients its orders may cross with.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B2
  Scenario: A buyer avoids a tier, and trades with the order behind it
    Given client A: avoids tier broker
    And client D: tier broker
    When D enters s1: sell 500, indicator 4
    And E enters s2: sell 500, indicator 4
    And A enters b1: buy 1,000, indicator 4
    Then b1 buys 500 from s2
    And s1 does not trade
    When B enters b2: buy 500, indicator 4
    Then b2 buys 500 from s1

  @CLSA-B2
  Scenario: The resting seller's choice of tiers binds too
    Given client A: tier broker
    And client D: avoids tier broker
    When D enters s1: sell 500, indicator 4
    And A enters b1: buy 500, indicator 4
    Then nothing trades
    When B enters b2: buy 500, indicator 4
    Then b2 buys 500 from s1

  @CLSA-B3
  Scenario: A named client is excluded, whichever of the two arrives first
    Given client A: avoids client D
    When D enters s1: sell 500, indicator 4
    And A enters b1: buy 500, indicator 4
    And D enters s2: sell 500, indicator 4
    Then nothing trades
    When E enters s3: sell 500, indicator 4
    Then b1 buys 500 from s3

  @CLSA-B2-principal-tier
  Scenario: A principal order from a client in another tier
    Given client A: avoids tier principal
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4, principal
    Then if CLSA-B2-principal-tier is read as client, b1 buys 500 from s1
    And if CLSA-B2-principal-tier is read as order, nothing trades

  @CLSA-Ce
  Scenario: A client's own orders are kept apart
    When A enters b1: buy 500, indicator 4
    And A enters s1: sell 500, indicator 4
    Then nothing trades
    When D enters s2: sell 500, indicator 4
    Then b1 buys 500 from s2

  @CLSA-B2 @worked-example
  Scenario: Tier example 1: a liquidity provider meets only institutions and brokers
    Given client A: tier liquidity_provider, meets only tier institution and broker
    And client I: tier institution
    And client L: tier liquidity_provider
    And client P: tier principal
    And client K: tier broker
    And client X: tier alp
    And these orders arrive:
      | order | client | side | shares | indicator |
      | s1    | I      | sell | 1,000  | 4         |
      | s2    | L      | sell | 1,000  | 4         |
      | s3    | P      | sell | 1,000  | 4         |
      | s4    | K      | sell | 1,000  | 4         |
      | s5    | X      | sell | 1,000  | 4         |
    When A enters b1: buy 5,000, indicator 4
    Then the fills are as printed:
      | order | traded | remark             |
      | s1    | 1,000  | institution        |
      | s2    | 0      | liquidity provider |
      | s3    | 0      | principal          |
      | s4    | 1,000  | broker             |
      | s5    | 0      | another pool       |

  @CLSA-B2 @worked-example
  Scenario: Tier example 2: an institution avoids liquidity providers
    Given client A: tier institution, avoids tier liquidity_provider
    And client L: tier liquidity_provider
    And client K: tier broker
    When A enters b1: buy 5,000, indicator 4
    And L enters s1: sell 1,000, indicator 4
    And K enters s2: sell 1,000, indicator 4
    Then the fills are as printed:
      | order | traded | remark             |
      | s1    | 0      | liquidity provider |
      | s2    | 1,000  | broker             |

  @CLSA-B3 @worked-example
  Scenario: Exclusion example: every aggregator but user X
    Given client A: tier liquidity_provider, meets only tier alp, avoids client X
    And client X: tier alp
    And client Y: tier alp
    When X enters s1: sell 1,000, indicator 4
    And Y enters s2: sell 1,000, indicator 4
    And A enters b1: buy 5,000, indicator 4
    Then the fills are as printed:
      | order | traded | remark             |
      | s1    | 0      | user X             |
      | s2    | 1,000  | another aggregator |

  @CLSA-B2
  Scenario: A client may avoid several tiers
    Given client A: avoids tier institution and broker
    And client E: tier broker
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    And E enters s2: sell 500, indicator 4
    Then nothing trades

  @CLSA-B6-settings @CLSA-B3
  Scenario: A new exclusion picks out one of two like clients that are already resting
    When D enters s1: sell 500, indicator 4
    And E enters s2: sell 500, indicator 4
    And client A changes to: avoids client D
    And A enters b1: buy 1,000, indicator 4
    Then b1 buys 500 from s2
    And s1 does not trade
