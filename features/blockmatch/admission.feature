Feature: Who may trade, and with which orders
  Which clients and orders the pool takes, and which it turns away.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-3.1
  Scenario: An investor who is not qualified is turned away
    Given client B: not qualified
    When D enters s1: sell 500, mid peg
    And B enters b1: buy 500, mid peg
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @BM-3.2-opt-out
  Scenario: A client that has opted out does not trade
    Given client E: opted out
    When A enters b1: buy 500, mid peg
    And E enters s1: sell 500, mid peg
    Then nothing trades
    When D enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @BM-3.2-settings
  Scenario: A resting order follows its client's new choice of counterparties
    Given client D: tier broker
    When A enters b1: buy 500, mid peg
    And client A changes to: avoids tier broker
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When client D changes to: tier institution
    Then b1 buys 500 from s1

  @BM-3.2-settings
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

  @BM-7.7-accept
  Scenario: Each kind of order on offer is accepted and rests
    When A enters b1: buy 500, near peg
    And A enters b2: buy 500, mid peg, limit 60.05
    And B enters b3: buy 500, limit 59.50
    And B enters b4: buy 1,000, far peg, minimum 500
    Then b1, b2, b3 and b4 are accepted
    When XYZ is quoted 60.05 to 60.25
    Then b1 has 500 open
    And b3 has 500 open
    And b4 has 1,000 open

  @BM-7.11
  Scenario: A short sale never crosses
    When A enters b1: buy 500, mid peg
    And D enters s1: short sell 500, mid peg
    Then nothing trades
    And s1 is refused
    When E enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @BM-KIT-ids
  Scenario: A used id is refused, and the first order is undisturbed
    When A enters b1: buy 500, mid peg
    And D enters b1: sell 300, mid peg
    Then b1 is refused
    And nothing trades
    When D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When A enters b1: buy 200, mid peg
    Then b1 is refused

  @BM-KIT-ids
  Scenario: An unknown client or stock is refused
    When A enters b1: buy 500, mid peg
    And Z enters s1: sell 500, mid peg
    And D enters s2: sell 500, in ABC, mid peg
    Then s1 and s2 are refused
    And b1 has 500 open

  @BM-7.10-max-size
  Scenario: A client's maximum size binds orders and amendments
    Given client A: maximum size 1,000
    When A enters b1: buy 1,100, mid peg
    And A enters b2: buy 1,000, mid peg
    And B enters b3: buy 5,000,000, mid peg
    Then b1 is refused
    And b2 and b3 are accepted
    When b2 is amended to a total of 1,100
    Then the request fails
    And b2 has 1,000 open

  @BM-7.12
  Scenario: Funds and warrants are taken, and bonds are not
    Given the stock FUND with a board lot of 100, an exchange-traded product
    And the stock CALL with a board lot of 100, a warrant
    And the stock BOND with a board lot of 100, a bond
    When A enters b1: buy 500, in FUND, mid peg
    And A enters b2: buy 500, in CALL, mid peg
    And A enters b3: buy 500, in BOND, mid peg
    Then b1 and b2 are accepted
    And b3 is refused
