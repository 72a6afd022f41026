Feature: Who may trade, and with which orders
  Which clients and orders the pool takes, and which it turns away.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B1
  Scenario: An investor who is not qualified is turned away
    Given client B: not qualified
    When D enters s1: sell 500, indicator 4
    And B enters b1: buy 500, indicator 4
    Then b1 is refused
    And nothing trades
    When A enters b2: buy 500, indicator 4
    Then b2 buys 500 from s1

  @CLSA-B6-opt-out
  Scenario: A client that has opted out does not trade
    Given client E: opted out
    When A enters b1: buy 500, indicator 4
    And E enters s1: sell 500, indicator 4
    Then nothing trades
    When D enters s2: sell 500, indicator 4
    Then b1 buys 500 from s2

  @CLSA-B6-settings
  Scenario: A resting order follows its client's new choice of counterparties
    Given client D: tier broker
    When A enters b1: buy 500, indicator 4
    And client A changes to: avoids tier broker
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When client D changes to: tier institution
    And XYZ is quoted 60.05 to 60.15
    Then b1 buys 500 from s1

  @CLSA-B6-settings
  Scenario: Opting out or ceasing to qualify stops a client's orders
    When A enters b1: buy 500, indicator 4
    And B enters b2: buy 500, indicator 4
    And C enters b3: buy 500, indicator 4
    And client A changes to: opted out
    And client B changes to: not qualified
    And A enters b4: buy 500, indicator 4
    And D enters s1: sell 2,000, indicator 4
    Then b3 buys 500 from s1
    And b1, b2 and b4 do not trade

  @CLSA-B8-accept
  Scenario: Each kind of order on offer is accepted and rests
    When A enters b1: buy 500, indicator 7
    And A enters b2: buy 500, indicator 4, limit 60.05
    And B enters b3: buy 500, indicator 2, limit 59.50
    And B enters b4: buy 1,000, indicator 2, minimum 500
    Then b1, b2, b3 and b4 are accepted
    When XYZ is quoted 60.05 to 60.25
    Then b1 has 500 open
    And b3 has 500 open
    And b4 has 1,000 open

  @CLSA-B8-accept
  Scenario: Orders sent before the open or at lunch are held
    Given the day starts at 09:00
    When A enters b1: buy 500, indicator 4
    And the time is 12:30
    And B enters b2: buy 500, indicator 4
    And at 13:30, XYZ is quoted 60.00 to 60.20
    And D enters s1: sell 1,000, indicator 4
    Then b1 buys 500 from s1
    And b2 buys 500 from s1

  @CLSA-Ca
  Scenario: A short sale never crosses
    When A enters b1: buy 500, indicator 4
    And D enters s1: short sell 500, indicator 4
    Then nothing trades
    When E enters s2: sell 500, indicator 4
    Then b1 buys 500 from s2

  @CLSA-KIT-ids
  Scenario: A used id is refused, and the first order is undisturbed
    When A enters b1: buy 500, indicator 4
    And D enters b1: sell 300, indicator 4
    Then b1 is refused
    And nothing trades
    When D enters s1: sell 500, indicator 4
    Then b1 buys 500 from s1
    When A enters b1: buy 200, indicator 4
    Then b1 is refused

  @CLSA-KIT-ids
  Scenario: An unknown client or stock is refused
    When A enters b1: buy 500, indicator 4
    And Z enters s1: sell 500, indicator 4
    And D enters s2: sell 500, in ABC, indicator 4
    Then s1 and s2 are refused
    And b1 has 500 open
