Feature: The price of a cross
  Limits, pegs and the exchange's quote all bound the price.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT23-5.1-bbo
  Scenario: Nothing crosses above the offer
    When D enters s1: sell 500, limit 60.25
    And A enters b1: buy 500, limit 60.40
    Then nothing trades
    When E enters s2: sell 500, limit 60.20
    Then b1 buys 500 from s2 at 60.20

  @POSIT23-5.1-bbo
  Scenario: Nothing crosses below the bid
    When A enters b1: buy 500, limit 59.95
    And D enters s1: sell 500, limit 59.80
    Then nothing trades
    When B enters b2: buy 500, limit 60.00
    Then b2 buys 500 from s1 at 60.00

  @POSIT23-5.1-bbo @POSIT23-5.2-peg
  Scenario: The latest quote is the one that counts
    When A enters b1: buy 500, mid peg
    And XYZ is quoted 60.50 to 60.60
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.55

  @POSIT23-5.2-limit
  Scenario: A buyer never pays more than its limit
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg, limit 60.10
    Then b2 buys 500 from s1 at 60.10

  @POSIT23-5.2-limit
  Scenario: A seller never gets less than its limit
    When D enters s1: sell 500, mid peg, limit 60.15
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, mid peg, limit 60.10
    Then b1 buys 500 from s2 at 60.10

  @POSIT23-5.2-limit
  Scenario: An order that sweeps the book stops at its limit
    When D enters s1: sell 500, limit 60.05
    And E enters s2: sell 500, limit 60.15
    And A enters b1: buy 1,000, limit 60.10
    Then b1 buys 500 from s1 at 60.05 to 60.10
    And s2 does not trade

  @POSIT23-5.2-peg
  Scenario: A buyer at the near touch pays only the bid
    When A enters b1: buy 500, near peg
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00

  @POSIT23-5.2-peg
  Scenario: A seller at the near touch takes only the offer
    When D enters s1: sell 500, near peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, far peg
    Then b2 buys 500 from s1 at 60.20

  @POSIT23-5.2-peg
  Scenario: A midpoint order trades at the midpoint or better
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, limit 60.15
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00 to 60.10

  @POSIT23-5.2-taker
  Scenario: The later order takes, and the earlier gets the improvement
    When A enters b1: buy 500, limit 60.15
    And D enters s1: sell 1,000, limit 60.05
    Then b1 buys 500 from s1 at 60.05
    When B enters b2: buy 500, limit 60.15, immediate or cancel
    Then b2 buys 500 from s1 at 60.15

  @POSIT23-5.2-taker
  Scenario: The taker's price is held to its peg and to the quote
    When A enters b1: buy 1,000, far peg
    And D enters s1: sell 500, mid peg, limit 60.00
    Then b1 buys 500 from s1 at 60.10
    When E enters s2: sell 500, limit 59.00
    Then b1 buys 500 from s2 at 60.00

  @POSIT23-5.2-taker
  Scenario: Of two resting orders the later takes
    When XYZ has no bid and no offer
    And D enters s1: sell 500, limit 60.05
    And A enters b1: buy 500, limit 60.15
    And XYZ is quoted 60.00 to 60.20
    Then b1 buys 500 from s1 at 60.15

  @POSIT23-5.3-tick
  Scenario: A limit off the tick is rounded against its order
    When D enters s1: sell 500, limit 60.11
    And A enters b1: buy 500, limit 60.14
    Then b1 and s1 are accepted
    And nothing trades
    When B enters b2: buy 500, limit 60.19
    Then b2 buys 500 from s1 at 60.15
    When E enters s2: sell 500, limit 60.01
    Then b1 buys 500 from s2 at 60.05

  @POSIT23-5.3-tick
  Scenario: The midpoint trades although it is between two ticks
    When XYZ is quoted 60.00 to 60.05
    And A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.025

  @POSIT23-5.3-tick
  Scenario Outline: The tick on <date>
    Given the date is <date>
    When XYZ is quoted 30.00 to 30.20
    And D enters s1: sell 500, far peg
    And A enters b1: buy 500, limit 30.09
    Then b1 buys 500 from s1 at <price>

    Examples:
      | date       | price |
      | 2025-08-01 | 30.05 |
      | 2025-08-04 | 30.08 |

  @POSIT23-5.2-limit
  Scenario: A limit that a binary float cannot hold is kept exactly
    When XYZ is quoted 5.01 to 5.03
    And A enters b1: buy 500, mid peg, limit 5.02
    And D enters s1: sell 500, mid peg, limit 5.02
    Then b1 buys 500 from s1 at 5.02

  @POSIT23-5.2-limit
  Scenario: An order does not pass its limit to meet its minimum
    When D enters s1: sell 200, limit 60.00
    And E enters s2: sell 1,000, limit 60.10
    And A enters b1: buy 1,000, limit 60.05, minimum 500
    Then nothing trades
