Feature: The guideline's routing illustrations
  CLSA Limited, ALP Crossing Engine User Guidelines, section B11. Every engine is held to the
  trades and the routing. The printed books are checked on the reference.

  Background:
    Given the stock XYZ with a board lot of 1,000
    And the clients A, B, C, D and E
    And the day's range is wide
    And the day starts at 10:15
    And XYZ is quoted 30.00 to 30.10
    And these orders arrive:
      | order | client | side | shares | indicator | limit |
      | b1    | A      | buy  | 20,000 | 2         | 30.00 |
      | b2    | B      | buy  | 90,000 | 2         | 29.95 |
      | s1    | C      | sell | 80,000 | 2         | 30.10 |
      | s2    | D      | sell | 70,000 | 2         | 30.15 |

  @CLSA-B11 @worked-example
  Scenario: Illustration 1: nothing crosses, so the whole order goes to the exchange
    The guideline's last table has lost the exchange's bid at 30.00 without a trade. That is
    read as a move of the market.

    Given others enter on the exchange:
      | side | price | shares |
      | buy  | 30.00 | 40,000 |
      | buy  | 29.95 | 40,000 |
      | buy  | 29.90 | 50,000 |
      | sell | 30.10 | 20,000 |
    When at 10:16, E enters s3: sell 150,000, indicator 1, limit 30.05
    Then nothing trades
    And unless CLSA-B11-when is read as later, the exchange holds 150,000 of s3 at 30.05
    And the guideline prints the pool's book:
      | side | price | shares  |
      | buy  | 30.00 | 20,000  |
      | buy  | 29.95 | 90,000  |
      | sell | 30.05 | 150,000 |
      | sell | 30.10 | 80,000  |
    When others withdraw their buy orders at 30.00
    And at 10:17, XYZ is quoted 29.95 to 30.05
    Then nothing trades
    And s3 has 150,000 open
    And the guideline prints the exchange's book:
      | side | price | shares  |
      | buy  | 29.95 | 40,000  |
      | buy  | 29.90 | 50,000  |
      | sell | 30.05 | 150,000 |
      | sell | 30.10 | 20,000  |

  @CLSA-B11 @worked-example
  Scenario: Illustration 2: part crosses in the pool, and part fills on the exchange
    Given others enter on the exchange:
      | side | price | shares |
      | buy  | 30.00 | 40,000 |
      | buy  | 29.95 | 50,000 |
      | buy  | 29.90 | 70,000 |
      | sell | 30.10 | 20,000 |
      | sell | 30.15 | 30,000 |
    When at 10:16, E enters s3: sell 150,000, indicator 1, limit 30.00
    Then the fills are as printed:
      | order | traded | price |
      | b1    | 20,000 | 30.00 |
      | s3    | 20,000 | 30.00 |
    And unless CLSA-B11-when is read as later, the exchange holds 130,000 of s3 at 30.00
    And the guideline prints the pool's book:
      | side | price | shares  |
      | buy  | 29.95 | 90,000  |
      | sell | 30.00 | 130,000 |
    When at 10:17, the exchange sends its fills
    And XYZ is quoted 29.95 to 30.00
    Then nothing trades
    And unless CLSA-B11-when is read as later, s3 has 90,000 open
    And unless CLSA-B11-when is read as later, the exchange holds 90,000 of s3 at 30.00
    And the guideline prints the pool's book:
      | side | price | shares | remark                                           |
      | buy  | 29.95 | 90,000 | erratum: printed as 20,000, with 90,000 at 29.90 |
      | sell | 30.00 | 90,000 |                                                  |
      | sell | 30.10 | 80,000 |                                                  |
    And the guideline prints the exchange's book:
      | side | price | shares |
      | buy  | 29.95 | 50,000 |
      | buy  | 29.90 | 70,000 |
      | sell | 30.00 | 90,000 |
      | sell | 30.10 | 20,000 |
