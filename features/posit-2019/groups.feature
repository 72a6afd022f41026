Feature: Several orders on each side
  A quote can make a whole book cross at once, among orders that may not all meet each other.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E

  @POSIT19-6-pro-rata
  Scenario Outline: Orders to <side> that a quote sets free share pro rata
    When A enters o1: <side> 1,000, mid peg
    And B enters o2: <side> 3,000, mid peg
    And D enters c1: <other> 1,200, mid peg
    And E enters c2: <other> 800, mid peg
    And XYZ is quoted 7.79 to 7.81
    Then o1 trades 500
    And o2 trades 1,500

    Examples:
      | side | other |
      | buy  | sell  |
      | sell | buy   |

  @POSIT19-2-exclusion
  Scenario Outline: An order to <side> does not meet an excluded client in a larger cross
    Given client A: avoids client D
    When A enters o1: <side> 2,000, mid peg
    And B enters o2: <side> 2,000, mid peg
    And C enters o3: <side> 2,000, mid peg
    And D enters c1: <other> 5,000, mid peg
    And E enters c2: <other> 500, mid peg
    And XYZ is quoted 7.79 to 7.81
    Then no rule is broken

    Examples:
      | side | other |
      | buy  | sell  |
      | sell | buy   |

  @POSIT19-5-per-contra
  Scenario Outline: An order to <side> keeps its minimum for each contra in a larger cross
    When A enters o1: <side> 2,000, mid peg, minimum 500, per counterparty
    And B enters o2: <side> 2,000, mid peg
    And C enters c1: <other> 700, mid peg
    And D enters c2: <other> 700, mid peg
    And E enters c3: <other> 600, mid peg
    And XYZ is quoted 7.79 to 7.81
    Then no rule is broken

    Examples:
      | side | other |
      | buy  | sell  |
      | sell | buy   |

  @POSIT19-6-cross
  Scenario: Two all-or-none orders meet although each has a rival
    Given client B: avoids client E
    When XYZ is quoted 7.79 to 7.81
    And B enters b2: buy 9,000, mid peg
    And E enters s2: sell 9,000, mid peg
    And D enters s1: sell 10,000, mid peg, minimum 10,000
    Then nothing trades
    When A enters b1: buy 10,000, mid peg, minimum 10,000
    Then b1 trades 10,000
    And s1 trades 10,000
