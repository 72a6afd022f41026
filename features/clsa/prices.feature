Feature: The price of a cross
  Limits, pegs and the exchange's quote all bound the price.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B14c
  Scenario: Nothing crosses above the offer
    When D enters s1: sell 500, indicator 2, limit 60.25
    And A enters b1: buy 500, indicator 2, limit 60.40
    Then nothing trades
    When E enters s2: sell 500, indicator 2, limit 60.20
    Then b1 buys 500 from s2 at 60.20

  @CLSA-B14c
  Scenario: Nothing crosses below the bid
    When A enters b1: buy 500, indicator 2, limit 59.95
    And D enters s1: sell 500, indicator 2, limit 59.80
    Then nothing trades
    When B enters b2: buy 500, indicator 2, limit 60.00
    Then b2 buys 500 from s1 at 60.00

  @CLSA-B14c @CLSA-B10-price
  Scenario: The latest quote is the one that counts
    When A enters b1: buy 500, indicator 4
    And XYZ is quoted 60.50 to 60.60
    And D enters s1: sell 500, indicator 4
    Then b1 buys 500 from s1 at 60.55

  @CLSA-B14b-limit
  Scenario: A buyer never pays more than its limit
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When B enters b2: buy 500, indicator 4, limit 60.10
    Then b2 buys 500 from s1 at 60.10

  @CLSA-B14b-limit
  Scenario: A seller never gets less than its limit
    When D enters s1: sell 500, indicator 4, limit 60.15
    And A enters b1: buy 500, indicator 4
    Then nothing trades
    When E enters s2: sell 500, indicator 4, limit 60.10
    Then b1 buys 500 from s2 at 60.10

  @CLSA-B14b-limit
  Scenario: An order that sweeps the book stops at its limit
    When D enters s1: sell 500, indicator 2, limit 60.05
    And E enters s2: sell 500, indicator 2, limit 60.15
    And A enters b1: buy 1,000, indicator 2, limit 60.10
    Then b1 buys 500 from s1 at 60.05 to 60.10
    And s2 does not trade

  @CLSA-B10-price
  Scenario: A buyer at the near touch pays only the bid
    When A enters b1: buy 500, indicator 7
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When E enters s2: sell 500, indicator 2
    Then b1 buys 500 from s2 at 60.00

  @CLSA-B10-price
  Scenario: A seller at the near touch takes only the offer
    When D enters s1: sell 500, indicator 7
    And A enters b1: buy 500, indicator 4
    Then nothing trades
    When B enters b2: buy 500, indicator 2
    Then b2 buys 500 from s1 at 60.20

  @CLSA-B10-price
  Scenario: A midpoint order trades at the midpoint or better
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 2, limit 60.15
    Then nothing trades
    When E enters s2: sell 500, indicator 2
    Then b1 buys 500 from s2 at 60.00 to 60.10

  @CLSA-B10-trade-price
  Scenario: Two limits overlap by more than one price
    When A enters b1: buy 500, indicator 2, limit 60.15
    And D enters s1: sell 500, indicator 2, limit 60.05
    Then b1 buys 500 from s1 at 60.05 to 60.15
    And if CLSA-B10-trade-price is read as midpoint, b1 trades 500 at 60.10
    And if CLSA-B10-trade-price is read as earlier, b1 trades 500 at 60.15
    And if CLSA-B10-trade-price is read as later, b1 trades 500 at 60.05

  @CLSA-B13a
  Scenario: A limit off the tick is kept to three decimals
    When A enters b1: buy 500, indicator 2, limit 60.1239
    And D enters s1: sell 500, indicator 2, limit 60.1231
    Then nothing trades
    When E enters s2: sell 500, indicator 2, limit 60.123
    Then b1 buys 500 from s2 at 60.123

  @CLSA-B14d
  Scenario: Nothing crosses below the day's low
    When XYZ is quoted 60.00 to 60.20, with a day's range of 60.15 to 60.50
    And A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When XYZ is quoted 60.10 to 60.20
    Then b1 buys 500 from s1 at 60.15

  @CLSA-B14d
  Scenario: Nothing crosses above the day's high
    When XYZ is quoted 60.00 to 60.20, with a day's range of 59.50 to 60.05
    And A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @CLSA-B14d-reprice
  Scenario: Only one of the prices that both orders allow is in the day's range
    When XYZ is quoted 60.00 to 60.20, with a day's range of 60.15 to 60.15
    And A enters b1: buy 500, indicator 2, limit 60.20
    And D enters s1: sell 500, indicator 2, limit 60.00
    Then if CLSA-B14d-reprice is read as move, b1 buys 500 from s1 at 60.15
    And if CLSA-B10-trade-price is read as midpoint or earlier or later, if CLSA-B14d-reprice is read as skip, nothing trades

  @CLSA-Cd
  Scenario: Two midpoint orders wait while the midpoint has four decimals
    When XYZ is quoted 0.201 to 0.202
    And A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When XYZ is quoted 0.201 to 0.203
    Then b1 buys 500 from s1 at 0.202

  @CLSA-Cd-midpoint
  Scenario: Only the buyer asks for a midpoint that has four decimals
    When XYZ is quoted 0.201 to 0.202
    And A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 2
    Then if CLSA-Cd-midpoint is read as move, b1 buys 500 from s1 at 0.201
    And if CLSA-B10-trade-price is read as midpoint, if CLSA-Cd-midpoint is read as skip, nothing trades

  @CLSA-B14b-limit
  Scenario: A limit that a binary float cannot hold is kept exactly
    When XYZ is quoted 5.01 to 5.03
    And A enters b1: buy 500, indicator 4, limit 5.02
    And D enters s1: sell 500, indicator 4, limit 5.02
    Then b1 buys 500 from s1 at 5.02

  @CLSA-B14b-limit
  Scenario: An order does not pass its limit to meet its minimum
    When D enters s1: sell 200, indicator 2, limit 60.00
    And E enters s2: sell 1,000, indicator 2, limit 60.10
    And A enters b1: buy 1,000, indicator 2, limit 60.05, minimum 500
    Then nothing trades
