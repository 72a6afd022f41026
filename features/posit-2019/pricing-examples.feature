Feature: The guideline's pricing examples
  ITG Hong Kong Limited, Operating Guidelines - POSIT, January 2019, section 6. The quotes are off
  the exchange's spread table, so the stock has a tick of its own.

  Background:
    Given the stock XYZ with a board lot of 100, tick 0.01
    And the clients A, B, C, D and E
    And XYZ is quoted 20.00 to 20.04

  @POSIT19-6-peg @worked-example
  Scenario: Pricing example 1: an aggressive sell meets a passive buy at the bid
    When A enters b1: buy 1,500, passive peg
    And D enters s1: sell 1,000, aggressive peg, limit 20.00
    Then the fills are as printed:
      | order | traded | price |
      | b1    | 1,000  | 20.00 |
      | s1    | 1,000  | 20.00 |

  @POSIT19-6-peg @POSIT19-5-ioc @worked-example
  Scenario: Pricing example 2: a higher limit does not lift a passive buy off the bid
    When A enters b1: buy 1,500, passive peg, limit 20.01
    And D enters s1: sell 2,000, aggressive peg, limit 20.00, immediate or cancel
    Then the fills are as printed:
      | order | traded | price |
      | b1    | 1,500  | 20.00 |
      | s1    | 1,500  | 20.00 |
    And 500 of s1 are cancelled

  @POSIT19-6-midpoint-first @POSIT19-6-limit @worked-example
  Scenario: Pricing example 3: the midpoint first, then the offer
    When D enters s1: sell 3,000, midpoint peg
    And E enters s2: sell 5,000, midpoint peg, limit 20.03
    And A enters b1: buy 4,000, aggressive peg, immediate or cancel
    Then the fills are as printed:
      | order | traded | price |
      | s1    | 3,000  | 20.02 |
      | s2    | 1,000  | 20.04 |
    And s1 trades before s2

  @POSIT19-6-price-points @POSIT19-6-limit @worked-example
  Scenario: Pricing example 4: a limit keeps a sell from the midpoint until the quote moves
    When D enters s1: sell 1,000, midpoint peg, limit 20.03
    And A enters b1: buy 400, aggressive peg, immediate or cancel
    Then the fills are as printed:
      | order | traded | price |
      | b1    | 400    | 20.04 |
      | s1    | 400    | 20.04 |
    And s1 has 600 open
    When XYZ is quoted 20.01 to 20.05
    And B enters b2: buy 600, aggressive peg, immediate or cancel
    Then the fills are as printed:
      | order | traded | price |
      | b2    | 600    | 20.03 |
      | s1    | 600    | 20.03 |

  @POSIT19-6-midpoint-first @worked-example
  Scenario: Pricing example 5: a midpoint buy leaves nothing for a passive one
    When A enters b1: buy 2,000, midpoint peg, limit 20.02
    And B enters b2: buy 5,000, passive peg, limit 20.00
    And D enters s1: sell 1,500, aggressive peg, limit 20.00, immediate or cancel
    Then the fills are as printed:
      | order | traded | price |
      | b1    | 1,500  | 20.02 |
      | b2    | 0      |       |
      | s1    | 1,500  | 20.02 |
