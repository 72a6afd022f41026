Feature: Who may trade, and with which orders
  Which clients and orders the pool takes, and which it turns away.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-b
  Scenario: An investor who is not qualified is turned away
    Given client B: not qualified
    When D enters s1: sell 500, mid peg
    And B enters b1: buy 500, mid peg
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @JPMX-c-opt-out
  Scenario: A client that has opted out does not trade
    Given client E: opted out
    When A enters b1: buy 500, mid peg
    And E enters s1: sell 500, mid peg
    Then nothing trades
    When D enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @JPMX-c-settings
  Scenario: A resting order follows its client's new choice of counterparties
    Given client D: tier broker
    When A enters b1: buy 500, mid peg
    And client A changes to: avoids tier broker
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When client D changes to: tier institution
    Then b1 buys 500 from s1

  @JPMX-c-settings
  Scenario: Opting out or ceasing to qualify stops a client's orders
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And C enters b3: buy 500, mid peg
    And client A changes to: opted out
    And client B changes to: not qualified
    And A enters b4: buy 500, mid peg
    And D enters s1: sell 2,000, mid peg
    Then b3 buys 500 from s1
    And b1, b2 and b4 do not trade

  @JPMX-i
  Scenario: The operator's own orders are turned away
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg, principal
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @JPMX-a-accept
  Scenario: Each kind of order on offer is accepted and rests
    When A enters b1: buy 500, near peg
    And A enters b2: buy 500, mid peg, limit 60.05
    And B enters b3: buy 500, limit 59.50
    And B enters b4: buy 1,000, minimum 500
    Then b1, b2, b3 and b4 are accepted
    When XYZ is quoted 60.05 to 60.25
    Then b1 has 500 open
    And b3 has 500 open
    And b4 has 1,000 open

  @JPMX-a-order-types
  Scenario: Fill or kill is not on offer
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg, fill or kill
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg, immediate or cancel
    Then b2 buys 500 from s1

  @JPMX-a-short-sale
  Scenario: A short sale never crosses
    When A enters b1: buy 500, mid peg
    And D enters s1: short sell 500, mid peg
    Then nothing trades
    And s1 is refused
    When E enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @JPMX-KIT-ids
  Scenario: A used id is refused, and the first order is undisturbed
    When A enters b1: buy 500, mid peg
    And D enters b1: sell 300, mid peg
    Then b1 is refused
    And nothing trades
    When D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When A enters b1: buy 200, mid peg
    Then b1 is refused

  @JPMX-KIT-ids
  Scenario: An unknown client or stock is refused
    When A enters b1: buy 500, mid peg
    And Z enters s1: sell 500, mid peg
    And D enters s2: sell 500, in ABC, mid peg
    Then s1 and s2 are refused
    And b1 has 500 open

  @JPMX-a-products
  Scenario: A fund crosses, and neither a bond nor a warrant does
    Given the stock ETF with a board lot of 100, an exchange-traded product
    And the stock BND with a board lot of 100, a bond
    And the stock WNT with a board lot of 100, a warrant
    And WNT is quoted 60.00 to 60.20
    And ETF is quoted 60.00 to 60.20
    And BND is quoted 60.00 to 60.20
    When A enters b1: buy 500, in BND, mid peg
    And D enters s1: sell 500, in BND, mid peg
    And A enters b3: buy 500, in WNT, mid peg
    And D enters s3: sell 500, in WNT, mid peg
    Then nothing trades
    When A enters b2: buy 500, in ETF, mid peg
    And D enters s2: sell 500, in ETF, mid peg
    Then b2 buys 500 from s2
