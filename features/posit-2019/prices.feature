Feature: The price of a cross
  Limits, pegs and the exchange's quote all bound the price.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-6-bbo
  Scenario: Nothing crosses above the offer
    When D enters s1: sell 500, far peg, limit 60.25
    And A enters b1: buy 500, far peg, limit 60.40
    Then nothing trades
    When E enters s2: sell 500, far peg, limit 60.20
    Then b1 buys 500 from s2 at 60.20

  @POSIT19-6-bbo
  Scenario: Nothing crosses below the bid
    When A enters b1: buy 500, far peg, limit 59.95
    And D enters s1: sell 500, far peg, limit 59.80
    Then nothing trades
    When B enters b2: buy 500, far peg, limit 60.00
    Then b2 buys 500 from s1 at 60.00

  @POSIT19-6-bbo @POSIT19-6-peg
  Scenario: The latest quote is the one that counts
    When A enters b1: buy 500, mid peg
    And XYZ is quoted 60.50 to 60.60
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.55

  @POSIT19-6-limit
  Scenario: A buyer never pays more than its limit
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, mid peg, limit 60.10
    Then b2 buys 500 from s1 at 60.10

  @POSIT19-6-limit
  Scenario: A seller never gets less than its limit
    When D enters s1: sell 500, mid peg, limit 60.15
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, mid peg, limit 60.10
    Then b1 buys 500 from s2 at 60.10

  @POSIT19-6-peg
  Scenario: A buyer at the near touch pays only the bid
    When A enters b1: buy 500, near peg
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.00

  @POSIT19-6-peg
  Scenario: A seller at the near touch takes only the offer
    When D enters s1: sell 500, near peg
    And A enters b1: buy 500, mid peg
    Then nothing trades
    When B enters b2: buy 500, far peg
    Then b2 buys 500 from s1 at 60.20

  @POSIT19-6-peg
  Scenario: A midpoint order trades at the midpoint or better
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, far peg, limit 60.15
    Then nothing trades
    When E enters s2: sell 500, far peg
    Then b1 buys 500 from s2 at 60.10

  @POSIT19-6-price-points
  Scenario: Limits that meet between the three prices do not cross
    When A enters b1: buy 500, far peg, limit 60.05
    And D enters s1: sell 500, far peg, limit 60.05
    Then nothing trades
    When B enters b2: buy 500, far peg, limit 60.15
    Then b2 buys 500 from s1 at 60.10

  @POSIT19-6-midpoint-first
  Scenario: Two aggressive orders meet at the midpoint, and a passive one gets the rest
    When A enters b1: buy 1,000, near peg
    And B enters b2: buy 500, far peg
    And D enters s1: sell 700, far peg
    Then b2 buys 500 from s1 at 60.10
    And b1 buys 200 from s1 at 60.00
    And b2 trades before b1

  @POSIT19-6-passive-rank
  Scenario: A passive buy beside a midpoint buy that is limited to the bid
    When A enters b1: buy 1,000, near peg
    And B enters b2: buy 1,000, mid peg, limit 60.00
    And D enters s1: sell 1,000, far peg
    Then s1 trades 1,000 at 60.00
    And if POSIT19-6-passive-rank is read as together, b1 trades 500
    And if POSIT19-6-passive-rank is read as last, b1 does not trade

  @POSIT19-6-locked-pegs
  Scenario: A passive buy and a midpoint sell when the bid equals the offer
    When XYZ is quoted 60.10 to 60.10
    And A enters b1: buy 500, near peg
    And D enters s1: sell 500, mid peg
    Then if POSIT19-6-locked-pegs is read as aggressive_only, nothing trades
    And if POSIT19-6-locked is read as trade, if POSIT19-6-locked-pegs is read as by_price, b1 buys 500 from s1 at 60.10

  @POSIT19-6-limit
  Scenario: A limit that a binary float cannot hold is kept exactly
    When XYZ is quoted 5.01 to 5.03
    And A enters b1: buy 500, mid peg, limit 5.02
    And D enters s1: sell 500, mid peg, limit 5.02
    Then b1 buys 500 from s1 at 5.02

  @POSIT19-6-limit
  Scenario: An order does not pass its limit to meet its minimum
    When D enters s1: sell 200, far peg, limit 60.00
    And E enters s2: sell 1,000, far peg, limit 60.10
    And A enters b1: buy 1,000, far peg, limit 60.05, minimum 500
    Then nothing trades

  @POSIT19-6-price-points
  Scenario: The midpoint is not rounded to a tick
    When XYZ is quoted 60.00 to 60.15
    And A enters b1: buy 500, far peg
    And D enters s1: sell 500, far peg
    Then b1 buys 500 from s1 at 60.075
