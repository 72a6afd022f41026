Feature: The price of a cross
  Limits, pegs and the exchange's quote all bound the price.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-a-bbo
  Scenario: Nothing crosses above the offer
    When D enters s1: sell 500, limit 60.25
    And A enters b1: buy 500, limit 60.40
    Then nothing trades
    When E enters s2: sell 500, limit 60.20
    Then b1 buys 500 from s2 at 60.20

  @JPMX-a-bbo
  Scenario: Nothing crosses below the bid
    When A enters b1: buy 500, limit 59.95
    And D enters s1: sell 500, limit 59.80
    Then nothing trades
    When B enters b2: buy 500, limit 60.00
    Then b2 buys 500 from s1 at 60.00

  @JPMX-a-bbo @JPMX-a-peg
  Scenario: The latest quote is the one that counts
    When A enters b1: buy 500, mid peg
    And XYZ is quoted 60.50 to 60.60
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.55

  @JPMX-a-limit
  Scenario: A buyer never pays more than its limit
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg, limit 60.10
    Then b2 buys 500 from s1 at 60.10

  @JPMX-a-limit
  Scenario: A seller never gets less than its limit
    When D enters s1: sell 500, mid peg, limit 60.15
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, mid peg, limit 60.10
    Then b1 buys 500 from s2 at 60.10

  @JPMX-a-limit
  Scenario: An order that sweeps the book stops at its limit
    When D enters s1: sell 500, limit 60.05
    And E enters s2: sell 500, limit 60.15
    And A enters b1: buy 1,000, limit 60.10
    Then b1 buys 500 from s1 at 60.05 to 60.10
    And s2 does not trade

  @JPMX-a-peg
  Scenario: A buyer at the near touch pays only the bid
    When A enters b1: buy 500, near peg
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00

  @JPMX-a-peg
  Scenario: A seller at the near touch takes only the offer
    When D enters s1: sell 500, near peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, far peg
    Then b2 buys 500 from s1 at 60.20

  @JPMX-a-peg
  Scenario: A midpoint order trades at the midpoint or better
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, limit 60.15
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00 to 60.10

  @JPMX-a-trade-price
  Scenario: Two limits overlap by more than one price
    When A enters b1: buy 500, limit 60.15
    And D enters s1: sell 500, limit 60.05
    Then b1 buys 500 from s1 at 60.05 to 60.15
    And if JPMX-a-trade-price is read as midpoint, b1 trades 500 at 60.10
    And if JPMX-a-trade-price is read as earlier, b1 trades 500 at 60.15
    And if JPMX-a-trade-price is read as later, b1 trades 500 at 60.05

  @JPMX-a-limit
  Scenario: A limit that a binary float cannot hold is kept exactly
    When XYZ is quoted 5.01 to 5.03
    And A enters b1: buy 500, mid peg, limit 5.02
    And D enters s1: sell 500, mid peg, limit 5.02
    Then b1 buys 500 from s1 at 5.02

  @JPMX-a-limit
  Scenario: An order does not pass its limit to meet its minimum
    When D enters s1: sell 200, limit 60.00
    And E enters s2: sell 1,000, limit 60.10
    And A enters b1: buy 1,000, limit 60.05, minimum 500
    Then nothing trades
