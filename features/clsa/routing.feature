Feature: Routing to the exchange
  The crossing indicator says whether an order may cross in the pool, and whether it also goes to
  the exchange.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B10-no-cross
  Scenario: Orders that bypass the pool go straight to the exchange
    Given client C: opted in
    When D enters s1: sell 500, indicator 4
    And A enters b1: buy 500, indicator 0, limit 60.10
    And B enters b2: buy 500, limit 60.10
    And B enters b3: buy 500, indicator 5, limit 60.10
    Then nothing trades
    And unless CLSA-B11-when is read as later, the exchange holds 500 of b1 at 60.10
    And unless CLSA-B11-when is read as later, the exchange holds 500 of b2 at 60.10
    When C enters b4: buy 500, limit 60.10
    Then b4 buys 500 from s1

  @CLSA-B10-five
  Scenario: An order with the indicator that does not exist
    When A enters b1: buy 500, indicator 5, limit 60.10
    Then b1 is not sent to the exchange
    And if CLSA-B10-five is read as refuse, b1 is refused
    And if CLSA-B10-five is read as hold, b1 has 500 open

  @CLSA-B10-internal
  Scenario: Indicators 2, 4 and 7 stay in the pool
    When A enters b1: buy 500, indicator 2, limit 60.05
    And B enters b2: buy 500, indicator 4, limit 60.05
    And C enters b3: buy 500, indicator 7, limit 60.05
    And A enters b4: buy 500, indicator 1, limit 60.05
    Then b1, b2 and b3 are not sent to the exchange
    And unless CLSA-B11-when is read as later, the exchange holds 500 of b4

  @CLSA-B11
  Scenario: A fill on the exchange lessens the order without costing its place
    When A enters b1: buy 1,000, indicator 1, limit 60.10
    And B enters b2: buy 1,000, indicator 2, limit 60.10
    And the exchange fills 400 of b1 at 60.10
    Then unless CLSA-B11-when is read as later, b1 has 600 open
    When D enters s1: sell 1,000, indicator 4
    Then unless CLSA-B11-when is read as later, b1 buys 600 from s1
    And unless CLSA-B11-when is read as later, b2 buys 400 from s1

  @CLSA-B11
  Scenario: An order held before the open is routed when trading starts
    Given the day starts at 09:00
    When A enters b1: buy 500, indicator 3, limit 60.05
    Then b1 is not sent to the exchange
    When the time is 09:30
    And the time is 09:32
    Then the exchange holds 500 of b1 at 60.05

  @CLSA-B10-price @CLSA-B11
  Scenario: Routed midpoint and near-touch orders keep their price in the pool
    When A enters b1: buy 500, indicator 6, limit 60.15
    And B enters b2: buy 500, indicator 3, limit 60.15
    And D enters s1: sell 500, indicator 2, limit 60.15
    Then nothing trades
    When E enters s2: sell 1,000, indicator 2
    Then b1 buys 500 from s2 at 60.00
    And b2 buys 500 from s2 at 60.00 to 60.10

  @CLSA-B13b
  Scenario: A limit is rounded to the tick for the exchange alone
    When A enters b1: buy 500, indicator 1, limit 60.04
    And D enters s1: sell 500, indicator 1, limit 60.16
    Then unless CLSA-B11-when is read as later, the exchange holds 500 of b1 at 60.00
    And unless CLSA-B11-when is read as later, the exchange holds 500 of s1 at 60.20
    When E enters s2: sell 500, indicator 2, limit 60.04
    Then b1 buys 500 from s2 at 60.04

  @CLSA-B14f
  Scenario: Shares come back from the exchange before they cross or are cancelled
    When A enters b1: buy 1,000, indicator 1, limit 60.10
    And D enters s1: sell 400, indicator 4
    Then unless CLSA-B11-when is read as later, 400 of b1 are pulled back
    And b1 buys 400 from s1
    And unless CLSA-B11-when is read as later, the exchange holds 600 of b1
    When the client cancels b1
    Then unless CLSA-B11-when is read as later, 600 of b1 are pulled back
    And 600 of b1 are cancelled

  @CLSA-B15-deferred
  Scenario: A cancel at lunch waits for the exchange to reopen
    When A enters b1: buy 500, indicator 1, limit 60.10
    And B enters b2: buy 500, indicator 2, limit 60.10
    And at 12:00, the client cancels b1
    And the client cancels b2
    And the time is 12:59:59
    Then unless CLSA-B11-when is read as later, the cancel of b1 is pending
    And unless CLSA-B11-when is read as later, the exchange holds 500 of b1
    And 500 of b2 are cancelled
    When the time is 13:00
    Then unless CLSA-B11-when is read as later, 500 of b1 are pulled back
    And 500 of b1 are cancelled

  @CLSA-D3a
  Scenario: A client's internal order goes ahead of its routed neighbour
    When A enters b1: buy 500, indicator 1, limit 60.10
    And A enters b2: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 500, indicator 4
    Then b2 buys 500 from s1

  @CLSA-D1 @CLSA-D3a
  Scenario: With another client's order between them, time decides
    When A enters b1: buy 500, indicator 1, limit 60.10
    And B enters b2: buy 500, indicator 2, limit 60.10
    And A enters b3: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 700, indicator 4
    Then b1 buys 500 from s1
    And b2 buys 200 from s1

  @CLSA-D3b
  Scenario: The later of two routed neighbours crosses first
    When A enters b1: buy 500, indicator 1, limit 60.10
    And A enters b2: buy 500, indicator 1, limit 60.10
    And D enters s1: sell 500, indicator 4
    Then b2 buys 500 from s1
    And unless CLSA-B11-when is read as later, the exchange holds 500 of b1

  @CLSA-D3b-when
  Scenario: A contra large enough for both routed neighbours
    When A enters b1: buy 500, indicator 1, limit 60.10
    And A enters b2: buy 500, indicator 1, limit 60.10
    And D enters s1: sell 1,000, indicator 4
    Then s1 trades 1,000
    And if CLSA-D3b-when is read as always, b2 trades before b1
    And if CLSA-D3b-when is read as when_partial, b1 trades before b2

  @CLSA-D3b-when
  Scenario: A routed neighbour that cannot trade need not count toward the run
    When A enters b1: buy 100, indicator 1, limit 60.20
    And A enters b2: buy 500, indicator 3, limit 60.20
    And A enters b3: buy 1,000, indicator 6, limit 60.20
    And D enters s1: sell 900, indicator 4
    Then s1 trades 600
    And b3 does not trade

  @CLSA-D3a @CLSA-B14b-limit
  Scenario: An internal neighbour that cannot reach the contra is passed over
    When A enters b1: buy 500, indicator 1, limit 60.20
    And A enters b2: buy 500, indicator 7, limit 60.20
    And D enters s1: sell 500, indicator 4
    Then b1 buys 500 from s1

  @CLSA-B5 @CLSA-D3a
  Scenario: The neighbour that goes first is the one that is compared with a principal order
    When A enters b1: buy 500, indicator 1, limit 60.20
    And A enters b2: buy 500, indicator 4, limit 60.20
    And B enters b3: buy 500, indicator 4, limit 60.30, principal
    And D enters s1: sell 500, indicator 2, limit 60.00
    Then s1 trades 500

  @CLSA-B14f
  Scenario: A routed sell comes back from the exchange too
    When D enters s1: sell 1,000, indicator 3, limit 60.10
    And A enters b1: buy 400, indicator 4
    Then unless CLSA-B11-when is read as later, 400 of s1 are pulled back
    And unless CLSA-B11-when is read as later, the exchange holds 600 of s1

  @CLSA-D3b
  Scenario: A contra that is too small for three routed neighbours takes the latest two
    When A enters b1: buy 500, indicator 1, limit 60.10
    And A enters b2: buy 500, indicator 1, limit 60.10
    And A enters b3: buy 500, indicator 1, limit 60.10
    And D enters s1: sell 1,000, indicator 4
    Then b3 trades before b2
    And b1 does not trade
