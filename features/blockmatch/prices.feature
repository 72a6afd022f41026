Feature: The price of a cross
  Limits, pegs and the exchange's quote all bound the price.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-7.4-bbo
  Scenario: Nothing crosses above the offer
    When D enters s1: sell 500, limit 60.25
    And A enters b1: buy 500, limit 60.40
    Then nothing trades
    When E enters s2: sell 500, limit 60.20
    Then b1 buys 500 from s2 at 60.20

  @BM-7.4-bbo
  Scenario: Nothing crosses below the bid
    When A enters b1: buy 500, limit 59.95
    And D enters s1: sell 500, limit 59.80
    Then nothing trades
    When B enters b2: buy 500, limit 60.00
    Then b2 buys 500 from s1 at 60.00

  @BM-7.4-bbo @BM-7.7-peg
  Scenario: The latest quote is the one that counts
    When A enters b1: buy 500, mid peg
    And XYZ is quoted 60.50 to 60.60
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.55

  @BM-7.7-limit
  Scenario: A buyer never pays more than its limit
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg, limit 60.10
    Then b2 buys 500 from s1 at 60.10

  @BM-7.7-limit
  Scenario: A seller never gets less than its limit
    When D enters s1: sell 500, mid peg, limit 60.15
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, mid peg, limit 60.10
    Then b1 buys 500 from s2 at 60.10

  @BM-7.7-limit
  Scenario: An order that sweeps the book stops at its limit
    When D enters s1: sell 500, limit 60.05
    And E enters s2: sell 500, limit 60.15
    And A enters b1: buy 1,000, limit 60.10
    Then b1 buys 500 from s1 at 60.05 to 60.10
    And s2 does not trade

  @BM-7.7-peg
  Scenario: A buyer at the near touch pays only the bid
    When A enters b1: buy 500, near peg
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00

  @BM-7.7-peg
  Scenario: A seller at the near touch takes only the offer
    When D enters s1: sell 500, near peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, far peg
    Then b2 buys 500 from s1 at 60.20

  @BM-7.7-peg
  Scenario: A midpoint order trades at the midpoint or better
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, limit 60.15
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00 to 60.10

  @BM-7.4-trade-price
  Scenario: Two limits overlap by more than one price
    When A enters b1: buy 500, limit 60.15
    And D enters s1: sell 500, limit 60.05
    Then b1 buys 500 from s1 at 60.05 to 60.15
    And if BM-7.4-trade-price is read as midpoint, b1 trades 500 at 60.10
    And if BM-7.4-trade-price is read as earlier, b1 trades 500 at 60.15
    And if BM-7.4-trade-price is read as later, b1 trades 500 at 60.05

  @BM-11.2-cap
  Scenario: The quote rises toward a limit that was beyond the offer
    When A enters b1: buy 500, limit 60.50
    And D enters s1: sell 500, limit 60.30
    And XYZ is quoted 60.25 to 60.45
    Then if BM-11.2-cap is read as floating, b1 buys 500 from s1 at 60.30 to 60.45
    And if BM-11.2-cap is read as on_entry, nothing trades

  @BM-7.9
  Scenario Outline: Limits are rounded to the step of <step>
    When XYZ is quoted <bid> to <offer>
    And A enters b1: buy 500, limit <just under two steps>
    And D enters s1: sell 500, limit <just over one step>
    Then nothing trades
    When E enters s2: sell 500, limit <one step>
    Then b1 buys 500 from s2 at <one step>

    Examples:
      | step  | bid     | offer   | one step | just over one step | just under two steps |
      | 0.001 | 5.00    | 5.02    | 5.001    | 5.0011             | 5.0019               |
      | 0.002 | 10.00   | 10.04   | 10.002   | 10.0021            | 10.0039              |
      | 0.005 | 20.00   | 20.10   | 20.005   | 20.006             | 20.009               |
      | 0.01  | 100.00  | 100.20  | 100.01   | 100.011            | 100.019              |
      | 0.02  | 200.00  | 200.40  | 200.02   | 200.021            | 200.039              |
      | 0.05  | 500.00  | 501.00  | 500.05   | 500.051            | 500.099              |
      | 0.1   | 1000.00 | 1002.00 | 1000.10  | 1000.11            | 1000.19              |
      | 0.2   | 2000.00 | 2004.00 | 2000.20  | 2000.21            | 2000.39              |
      | 0.5   | 5000.00 | 5010.00 | 5000.50  | 5000.51            | 5000.99              |

  @BM-7.9-midpoint
  Scenario: The midpoint falls between two steps
    When XYZ is quoted 0.201 to 0.202
    And A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then if BM-7.9-midpoint is read as exact, b1 buys 500 from s1 at 0.2015
    And if BM-7.9-midpoint is read as rounded, nothing trades

  @BM-7.7-offset
  Scenario: An offset moves with the quote, and is rounded to a step
    When A enters b1: buy 500, near peg, offset +0.058
    And D enters s1: sell 500, limit 60.06
    Then nothing trades
    When E enters s2: sell 200, limit 60.055
    Then b1 buys 200 from s2 at 60.055
    When XYZ is quoted 60.05 to 60.20
    Then b1 buys 300 from s1 at 60.06 to 60.105

  @BM-7.7-offset
  Scenario: An offset never takes an order past its limit
    When D enters s1: sell 500, mid peg, offset -0.05, limit 60.08
    And A enters b1: buy 500, limit 60.075
    Then nothing trades
    When B enters b2: buy 500, far peg, offset -0.12
    Then b2 buys 500 from s1 at 60.08

  @BM-KIT-ids
  Scenario: An offset needs a peg
    When A enters b1: buy 500, offset +0.05, limit 60.10
    Then b1 is refused

  @BM-7.7-limit
  Scenario: A limit that a binary float cannot hold is kept exactly
    When XYZ is quoted 5.01 to 5.03
    And A enters b1: buy 500, mid peg, limit 5.02
    And D enters s1: sell 500, mid peg, limit 5.02
    Then b1 buys 500 from s1 at 5.02

  @BM-7.7-limit
  Scenario: An order does not pass its limit to meet its minimum
    When D enters s1: sell 200, limit 60.00
    And E enters s2: sell 1,000, limit 60.10
    And A enters b1: buy 1,000, limit 60.05, minimum 500
    Then nothing trades

  @BM-7.7-offset
  Scenario: An offset that lands on the midpoint is still rounded to a step
    When XYZ is quoted 0.201 to 0.202
    And A enters b1: buy 500, near peg, offset +0.0005
    And D enters s1: sell 500, mid peg
    Then nothing trades
