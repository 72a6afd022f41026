Feature: Who may trade, and with which orders
  Which clients and orders the pool takes, and which it turns away.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-2-qualified
  Scenario: An investor who is not qualified is turned away
    Given client B: not qualified
    When D enters s1: sell 500, mid peg
    And B enters b1: buy 500, mid peg
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @POSIT19-2-opt-out
  Scenario: A client that has opted out does not trade
    Given client E: opted out
    When A enters b1: buy 500, mid peg
    And E enters s1: sell 500, mid peg
    Then nothing trades
    When D enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @POSIT19-2-settings
  Scenario: A resting order follows its client's new choice of counterparties
    Given client D: tier broker
    When A enters b1: buy 500, mid peg
    And client A changes to: avoids tier broker
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When client D changes to: tier institution
    Then b1 buys 500 from s1

  @POSIT19-2-settings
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

  @POSIT19-2-principal
  Scenario: The operator's own orders are turned away
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg, principal
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1

  @POSIT19-5-accept
  Scenario: Each kind of order on offer is accepted and rests
    When A enters b1: buy 500, near peg
    And A enters b2: buy 500, mid peg, limit 60.05
    And B enters b3: buy 500, far peg, limit 59.50
    And B enters b4: buy 1,000, far peg, minimum 500
    Then b1, b2, b3 and b4 are accepted
    When XYZ is quoted 60.05 to 60.25
    Then b1 has 500 open
    And b3 has 500 open
    And b4 has 1,000 open

  @POSIT19-5-accept
  Scenario: Orders sent before the open or at lunch are held
    Given the day starts at 09:00
    When A enters b1: buy 500, mid peg
    And the time is 12:30
    And B enters b2: buy 500, mid peg
    And at 13:30, XYZ is quoted 60.00 to 60.20
    And D enters s1: sell 1,000, mid peg
    Then b1 buys 500 from s1
    And b2 buys 500 from s1

  @POSIT19-5-order-types
  Scenario: Fill or kill is not on offer
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500, mid peg, fill or kill
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, mid peg, immediate or cancel
    Then b2 buys 500 from s1

  @POSIT19-5-passive-ioc
  Scenario: A passive order cannot be immediate or cancel
    When D enters s1: sell 500, far peg
    And A enters b1: buy 500, near peg, immediate or cancel
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, near peg
    Then b2 buys 500 from s1 at 60.00

  @POSIT19-5-defaults
  Scenario: A default peg applies unless the order states its own
    Given client A: default peg near
    When D enters s1: sell 500, mid peg
    And A enters b1: buy 500
    Then nothing trades
    When A enters b2: buy 500, mid peg
    Then b2 buys 500 from s1 at 60.10
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00

  @POSIT19-5-defaults
  Scenario: A default minimum applies unless the order states its own
    Given client A: default minimum 500
    When D enters s1: sell 400, mid peg
    And A enters b1: buy 1,000, mid peg
    Then nothing trades
    When the client cancels b1
    And A enters b2: buy 1,000, mid peg, minimum 0
    Then b2 buys 400 from s1

  @POSIT19-KIT-ids
  Scenario: A used id is refused, and the first order is undisturbed
    When A enters b1: buy 500, mid peg
    And D enters b1: sell 300, mid peg
    Then b1 is refused
    And nothing trades
    When D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When A enters b1: buy 200, mid peg
    Then b1 is refused

  @POSIT19-KIT-ids
  Scenario: An unknown client or stock is refused
    When A enters b1: buy 500, mid peg
    And Z enters s1: sell 500, mid peg
    And D enters s2: sell 500, in ABC, mid peg
    Then s1 and s2 are refused
    And b1 has 500 open

  @POSIT19-1-products
  Scenario: A fund crosses, and a bond does not
    Given the stock ETF with a board lot of 100, an exchange-traded product
    And the stock BND with a board lot of 100, a bond
    And ETF is quoted 60.00 to 60.20
    And BND is quoted 60.00 to 60.20
    When A enters b1: buy 500, in BND, mid peg
    And D enters s1: sell 500, in BND, mid peg
    Then nothing trades
    When A enters b2: buy 500, in ETF, mid peg
    And D enters s2: sell 500, in ETF, mid peg
    Then b2 buys 500 from s2
