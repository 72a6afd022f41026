Feature: The guideline's allocation and mixed-lot examples
  ITG Hong Kong Limited, Operating Guidelines - POSIT, January 2019, section 6. The orders wait
  for the first quote, so that they all meet at once. Its midpoint of HKD 7.80 makes a share worth
  USD 1. The pro rata column is the guideline's working; an engine is held to what is traded.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And USD 1 is HKD 7.8

  @POSIT19-6-pro-rata @worked-example
  Scenario: Allocation example 1: shares follow size
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | B      | buy  | 500    | mid |
      | s1    | C      | sell | 600    | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 400      | 400    |
      | b2    | 200      | 200    |
      | s1    | 600      | 600    |

  @POSIT19-6-pro-rata @worked-example
  Scenario: Allocation example 2: three buyers share by size
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 5,000  | mid |
      | b2    | B      | buy  | 5,000  | mid |
      | b3    | C      | buy  | 10,000 | mid |
      | s1    | D      | sell | 10,000 | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 2,500    | 2,500  |
      | b2    | 2,500    | 2,500  |
      | b3    | 5,000    | 5,000  |
      | s1    | 10,000   | 10,000 |

  @POSIT19-6-pro-rata @worked-example
  Scenario: Allocation example 3: shares are rounded to the nearest lot
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | B      | buy  | 500    | mid |
      | s1    | C      | sell | 500    | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 333      | 300    |
      | b2    | 167      | 200    |
      | s1    | 500      | 500    |

  @POSIT19-6-pro-rata @POSIT19-6-random @worked-example
  Scenario: Allocation example 4: one of four equal orders is left short
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | B      | buy  | 1,000  | mid |
      | b3    | C      | buy  | 1,000  | mid |
      | b4    | D      | buy  | 1,000  | mid |
      | s1    | E      | sell | 1,000  | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the shares traded are one of:
      | b1  | b2  | b3  | b4  |
      | 300 | 300 | 300 | 100 |
      | 300 | 300 | 100 | 300 |
      | 300 | 100 | 300 | 300 |
      | 100 | 300 | 300 | 300 |
    And the guideline prints this outcome:
      | order | pro rata | traded |
      | b1    | 250      | 300    |
      | b2    | 250      | 300    |
      | b3    | 250      | 300    |
      | b4    | 250      | 100    |
      | s1    | 1,000    | 1,000  |

  @POSIT19-6-pro-rata @worked-example
  Scenario: Allocation example 5: a tiny share rounds to nothing
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | B      | buy  | 100    | mid |
      | s1    | C      | sell | 100    | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 91       | 100    |
      | b2    | 9        | 0      |
      | s1    | 100      | 100    |

  @POSIT19-6-pro-rata @POSIT19-6-random @worked-example
  Scenario: Allocation example 6: a small order is served last
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | B      | buy  | 1,000  | mid |
      | b3    | C      | buy  | 500    | mid |
      | b4    | D      | buy  | 500    | mid |
      | s1    | E      | sell | 1,500  | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the shares traded are one of:
      | b1  | b2  | b3  | b4  |
      | 500 | 500 | 300 | 200 |
      | 500 | 500 | 200 | 300 |
      | 500 | 400 | 300 | 300 |
      | 400 | 500 | 300 | 300 |
    And the guideline prints this outcome:
      | order | pro rata | traded |
      | b1    | 500      | 500    |
      | b2    | 500      | 500    |
      | b3    | 250      | 300    |
      | b4    | 250      | 200    |
      | s1    | 1,500    | 1,500  |

  @POSIT19-6-pro-rata @POSIT19-6-random @worked-example
  Scenario: Allocation example 7: a large order is served last
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 500    | mid |
      | b2    | B      | buy  | 500    | mid |
      | b3    | C      | buy  | 1,000  | mid |
      | b4    | D      | buy  | 1,000  | mid |
      | s1    | E      | sell | 1,500  | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the shares traded are one of:
      | b1  | b2  | b3  | b4  |
      | 300 | 300 | 500 | 400 |
      | 300 | 300 | 400 | 500 |
      | 300 | 200 | 500 | 500 |
      | 200 | 300 | 500 | 500 |
    And the guideline prints this outcome:
      | order | pro rata | traded |
      | b1    | 250      | 300    |
      | b2    | 250      | 300    |
      | b3    | 500      | 500    |
      | b4    | 500      | 400    |
      | s1    | 1,500    | 1,500  |

  @POSIT19-5-lots @worked-example
  Scenario: Mixed-lot example A: two mixed lots trade their round parts
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 650    | mid |
      | s1    | B      | sell | 650    | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | traded |
      | b1    | 600    |
      | s1    | 600    |

  @POSIT19-5-lots @worked-example
  Scenario: Mixed-lot example B: a mixed lot meets two sellers
    Given these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 650    | mid |
      | s1    | B      | sell | 350    | mid |
      | s2    | C      | sell | 300    | mid |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | traded |
      | b1    | 600    |
      | s1    | 300    |
      | s2    | 300    |

  @POSIT19-5-minimum @worked-example
  Scenario: Mixed-lot example C: a mixed minimum is not met
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 950    | mid | 910     |
      | s1    | B      | sell | 800    | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | traded |
      | b1    | 0      |
      | s1    | 0      |

  @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 8: one lot moves to meet a minimum
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 1,000  | mid | 500     |
      | b2    | B      | buy  | 500    | mid |         |
      | s1    | C      | sell | 600    | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 400      | 500    |
      | b2    | 200      | 100    |
      | s1    | 600      | 600    |

  @POSIT19-6-usd-500 @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 9: a small share is given up whole
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 1,000  | mid | 600     |
      | b2    | B      | buy  | 500    | mid |         |
      | s1    | C      | sell | 600    | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 400      | 600    |
      | b2    | 200      | 0      |
      | s1    | 600      | 600    |

  @POSIT19-6-80-20 @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 10: the 20% is rounded up to a lot
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 2,000  | mid | 1,400   |
      | b2    | B      | buy  | 1,000  | mid |         |
      | s1    | C      | sell | 1,800  | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 1,200    | 1,400  |
      | b2    | 600      | 400    |
      | s1    | 1,800    | 1,800  |

  @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 11: the larger of two unmet minimums wins
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 1,000  | mid | 700     |
      | b2    | B      | buy  | 500    | mid | 400     |
      | s1    | C      | sell | 900    | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 600      | 900    |
      | b2    | 300      | 0      |
      | s1    | 900      | 900    |

  @POSIT19-6-80-20 @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 12: the 20% is not enough
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 2,000  | mid | 1,500   |
      | b2    | B      | buy  | 1,000  | mid |         |
      | s1    | C      | sell | 1,800  | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 1,200    | 0      |
      | b2    | 600      | 1,000  |
      | s1    | 1,800    | 1,000  |

  @POSIT19-6-usd-500 @POSIT19-6-top-up @worked-example
  Scenario: Allocation example 13: two small shares are given up whole
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 1,000  | mid | 1,000   |
      | b2    | B      | buy  | 300    | mid |         |
      | b3    | C      | buy  | 200    | mid |         |
      | s1    | D      | sell | 1,000  | mid |         |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 700      | 1,000  |
      | b2    | 200      | 0      |
      | b3    | 100      | 0      |
      | s1    | 1,000    | 1,000  |

  @POSIT19-6-aggregate @worked-example
  Scenario: Allocation example 14: two buyers together meet a minimum
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 1,000  | mid |         |
      | b2    | B      | buy  | 1,000  | mid |         |
      | s1    | C      | sell | 2,000  | mid | 2,000   |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 1,000    | 1,000  |
      | b2    | 1,000    | 1,000  |
      | s1    | 2,000    | 2,000  |

  @POSIT19-5-per-contra @worked-example
  Scenario: Allocation example 15: no single buyer meets the minimum
    Given these orders arrive:
      | order | client | side | shares | peg | minimum | terms            |
      | b1    | A      | buy  | 1,000  | mid |         |                  |
      | b2    | B      | buy  | 1,000  | mid |         |                  |
      | s1    | C      | sell | 2,000  | mid | 2,000   | per counterparty |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 0        | 0      |
      | b2    | 0        | 0      |
      | s1    | 0        | 0      |

  @POSIT19-5-per-contra @worked-example
  Scenario: Allocation example 16: only buyers that meet the minimum alone take part
    Given these orders arrive:
      | order | client | side | shares | peg | minimum | terms            |
      | b1    | A      | buy  | 1,000  | mid |         |                  |
      | b2    | B      | buy  | 500    | mid |         |                  |
      | b3    | C      | buy  | 900    | mid |         |                  |
      | b4    | D      | buy  | 1,000  | mid |         |                  |
      | s1    | E      | sell | 2,000  | mid | 1,000   | per counterparty |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 1,000    | 1,000  |
      | b2    | 0        | 0      |
      | b3    | 0        | 0      |
      | b4    | 1,000    | 1,000  |
      | s1    | 2,000    | 2,000  |

  @POSIT19-6-top-up @POSIT19-5-minimum @worked-example
  Scenario: Allocation example 17: minimums on both sides
    Given these orders arrive:
      | order | client | side | shares | peg | minimum |
      | b1    | A      | buy  | 20,000 | mid | 4,000   |
      | b2    | B      | buy  | 10,000 | mid |         |
      | s1    | C      | sell | 2,000  | mid | 1,000   |
      | s2    | D      | sell | 3,000  | mid | 1,000   |
    When XYZ is quoted 7.79 to 7.81
    Then the fills are as printed:
      | order | pro rata | traded |
      | b1    | 0        | 0      |
      | b2    | 5,000    | 5,000  |
      | s1    | 2,000    | 2,000  |
      | s2    | 3,000    | 3,000  |
