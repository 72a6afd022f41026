Feature: Sharing a cross pro rata
  The larger side shares the cross by size, and shares are moved to meet minimums. At the midpoint
  of HKD 7.80 a share is worth USD 1.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 7.79 to 7.81

  @POSIT19-6-pro-rata
  Scenario: Sellers share by open size, and coming first earns nothing
    When D enters s1: sell 2,000, mid peg
    And A enters b1: buy 1,000, mid peg
    Then b1 buys 1,000 from s1
    When E enters s2: sell 3,000, mid peg
    And B enters b2: buy 2,000, mid peg
    Then s1 trades 500
    And s2 trades 1,500

  @POSIT19-6-pro-rata
  Scenario: Aggressive and midpoint orders share alike
    When A enters b1: buy 1,000, far peg
    And B enters b2: buy 3,000, mid peg
    And D enters s1: sell 2,000, far peg
    Then b1 trades 500 at 7.80
    And b2 trades 1,500 at 7.80

  @POSIT19-6-random
  Scenario: Neither the earlier order nor one client always gets the extra lot
    When A enters b1: buy 1,000, mid peg
    And B enters b2: buy 1,000, mid peg
    And D enters s1: sell 500, mid peg
    Then the shares traded are one of:
      | b1  | b2  |
      | 300 | 200 |
      | 200 | 300 |
    And in up to 40 repeats, each of b1 and b2 sometimes trades the most

  @POSIT19-6-leftover
  Scenario: Rounding down leaves a lot over
    When A enters b1: buy 1,000, mid peg
    And B enters b2: buy 1,100, mid peg
    And C enters b3: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    Then the shares traded are one of:
      | b1  | b2  | b3  |
      | 200 | 100 | 100 |
      | 100 | 200 | 100 |
      | 100 | 100 | 200 |
    And if POSIT19-6-leftover is read as largest, b2 trades 200

  @POSIT19-6-top-up
  Scenario: A top-up takes only what is needed
    When A enters b1: buy 2,000, mid peg, minimum 1,300
    And B enters b2: buy 1,000, mid peg
    And D enters s1: sell 1,800, mid peg
    Then b1 trades 1,300
    And b2 trades 500

  @POSIT19-6-top-up
  Scenario: A larger order never gives to a smaller one
    When A enters b1: buy 2,000, mid peg
    And B enters b2: buy 1,000, mid peg, minimum 700
    And D enters s1: sell 1,800, mid peg
    Then b1 trades 1,800
    And b2 does not trade

  @POSIT19-6-80-20
  Scenario Outline: A share of 5,000 can give 1,000, toward a minimum of <minimum>
    When A enters b1: buy 20,000, mid peg, minimum <minimum>
    And B enters b2: buy 10,000, mid peg
    And D enters s1: sell 15,000, mid peg
    Then b1 trades <larger>
    And b2 trades <smaller>

    Examples:
      | minimum | larger | smaller |
      | 11,000  | 11,000 | 4,000   |
      | 11,100  | 0      | 10,000  |

  @POSIT19-6-usd-500
  Scenario Outline: A share of 500 at HKD 7.80, with the US dollar at <rate>
    The share is worth exactly USD 500 at a rate of 7.80, and a little more at 7.79.

    Given USD 1 is HKD <rate>
    When A enters b1: buy 2,000, mid peg, minimum 1,500
    And B enters b2: buy 1,000, mid peg
    And D enters s1: sell 1,500, mid peg
    Then b1 trades <larger>
    And b2 trades <smaller>

    Examples:
      | rate | larger | smaller |
      | 7.80 | 1,500  | 0       |
      | 7.79 | 0      | 1,000   |

  @POSIT19-6-donor
  Scenario: Two smaller orders could each give the missing lot
    When A enters b1: buy 5,000, mid peg, minimum 2,600
    And B enters b2: buy 3,000, mid peg
    And C enters b3: buy 2,000, mid peg
    And D enters s1: sell 5,000, mid peg
    Then the shares traded are one of:
      | b1    | b2    | b3    |
      | 2,600 | 1,500 | 900   |
      | 2,600 | 1,400 | 1,000 |
    And if POSIT19-6-donor is read as smallest, b3 trades 900
    And if POSIT19-6-donor is read as largest, b2 trades 1,400

  @POSIT19-6-equal-donor
  Scenario: Only an order of the same size could give the missing lot
    When A enters b1: buy 1,000, mid peg, minimum 600
    And B enters b2: buy 1,000, mid peg
    And D enters s1: sell 1,000, mid peg
    Then s1 trades 1,000
    And if POSIT19-6-equal-donor is read as no, b1 does not trade
    And if POSIT19-6-equal-donor is read as yes, b1 trades 600

  @POSIT19-6-aggregate
  Scenario: Contras add up until they reach the minimum
    When A enters b1: buy 2,000, mid peg, minimum 1,000
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 400, mid peg
    Then nothing trades
    When C enters s3: sell 100, mid peg
    Then b1 trades 1,000

  @POSIT19-6-mixed-weight
  Scenario: An order for 299 shares beside one for 600
    When A enters b1: buy 299, mid peg
    And B enters b2: buy 600, mid peg
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if POSIT19-6-mixed-weight is read as round_part, b1 trades 100
    And if POSIT19-5-odd-part is read as after_round_part, if POSIT19-6-mixed-weight is read as whole, b1 trades 200

  @POSIT19-6-mixed-minimum
  Scenario: An order for 950 with a minimum of 910 meets a large seller
    When D enters s1: sell 2,000, mid peg
    And A enters b1: buy 950, mid peg, minimum 910
    Then if POSIT19-5-odd-part is read as after_round_part, if POSIT19-6-mixed-minimum is read as never, nothing trades
    And if POSIT19-6-mixed-minimum is read as round_part, b1 buys 900 from s1

  @POSIT19-6-leftover
  Scenario: An order that is already full gets none of what is left over
    When A enters b1: buy 100, mid peg
    And B enters b2: buy 1,000, mid peg
    And B enters b3: buy 1,000, mid peg
    And C enters b4: buy 1,000, mid peg
    And C enters b5: buy 1,000, mid peg
    And D enters s1: sell 2,200, mid peg
    Then b1 trades 100
    And s1 trades 2,200

  @POSIT19-6-leftover
  Scenario: Rounding down leaves two lots over
    When these orders arrive:
      | order | client | side | shares | peg |
      | b1    | A      | buy  | 1,000  | mid |
      | b2    | A      | buy  | 1,000  | mid |
      | b3    | B      | buy  | 1,100  | mid |
      | b4    | B      | buy  | 1,000  | mid |
      | b5    | C      | buy  | 1,000  | mid |
      | b6    | C      | buy  | 1,000  | mid |
      | s1    | D      | sell | 800    | mid |
    Then s1 trades 800
    And if POSIT19-6-leftover is read as in_turn, no trade is for more than 200
    And if POSIT19-6-leftover is read as largest, b3 trades 300

  @POSIT19-6-mixed-weight
  Scenario: The weight of an odd part never earns more than the round part
    When A enters b1: buy 199, mid peg
    And B enters b2: buy 1,000, mid peg
    And D enters s1: sell 1,000, mid peg
    Then b1 trades 100
    And b2 trades 900

  @POSIT19-6-top-up
  Scenario: Two small shares together meet a minimum that neither could
    When A enters b1: buy 2,000, mid peg, minimum 1,400
    And B enters b2: buy 400, mid peg
    And C enters b3: buy 600, mid peg
    And D enters s1: sell 1,500, mid peg
    Then b1 trades 1,400
    And b2 and b3 trade 100 between them

  @POSIT19-6-80-20
  Scenario: A share that just meets its own minimum is protected
    When A enters b1: buy 20,000, mid peg, minimum 11,100
    And B enters b2: buy 10,000, mid peg, minimum 5,000
    And D enters s1: sell 15,000, mid peg
    Then b1 does not trade
    And b2 trades 10,000

  @POSIT19-6-80-20
  Scenario: A share gives its fifth once, however many orders ask
    When A enters b1: buy 20,000, mid peg, minimum 11,000
    And B enters b2: buy 18,000, mid peg, minimum 9,500
    And C enters b3: buy 10,000, mid peg
    And D enters s1: sell 24,000, mid peg
    Then s1 trades 24,000

  @POSIT19-6-80-20
  Scenario: Where a board lot is one share, a fifth of 5,001 is 1,001
    Given the stock XYZ with a board lot of 1
    When A enters b1: buy 20,000, mid peg, minimum 11,001
    And B enters b2: buy 10,002, mid peg
    And D enters s1: sell 15,001, mid peg
    Then b1 trades 11,001
    And b2 trades 4,000

  @POSIT19-6-top-up
  Scenario: Fifty small orders that miss their minimums cost the large ones nothing
    When these orders arrive:
      | order | client | side | shares  | peg | minimum |
      | b1    | B      | buy  | 100,000 | mid |         |
      | b2    | C      | buy  | 100,000 | mid |         |
      | b3    | A      | buy  | 100,000 | mid |         |
      | b4    | B      | buy  | 100,000 | mid |         |
      | b5    | C      | buy  | 100,000 | mid |         |
      | b6    | A      | buy  | 100,000 | mid |         |
      | b7    | B      | buy  | 100,000 | mid |         |
      | b8    | C      | buy  | 100,000 | mid |         |
      | b9    | A      | buy  | 200     | mid | 200     |
      | b10   | B      | buy  | 200     | mid | 200     |
      | b11   | C      | buy  | 200     | mid | 200     |
      | b12   | A      | buy  | 200     | mid | 200     |
      | b13   | B      | buy  | 200     | mid | 200     |
      | b14   | C      | buy  | 200     | mid | 200     |
      | b15   | A      | buy  | 200     | mid | 200     |
      | b16   | B      | buy  | 200     | mid | 200     |
      | b17   | C      | buy  | 200     | mid | 200     |
      | b18   | A      | buy  | 200     | mid | 200     |
      | b19   | B      | buy  | 200     | mid | 200     |
      | b20   | C      | buy  | 200     | mid | 200     |
      | b21   | A      | buy  | 200     | mid | 200     |
      | b22   | B      | buy  | 200     | mid | 200     |
      | b23   | C      | buy  | 200     | mid | 200     |
      | b24   | A      | buy  | 200     | mid | 200     |
      | b25   | B      | buy  | 200     | mid | 200     |
      | b26   | C      | buy  | 200     | mid | 200     |
      | b27   | A      | buy  | 200     | mid | 200     |
      | b28   | B      | buy  | 200     | mid | 200     |
      | b29   | C      | buy  | 200     | mid | 200     |
      | b30   | A      | buy  | 200     | mid | 200     |
      | b31   | B      | buy  | 200     | mid | 200     |
      | b32   | C      | buy  | 200     | mid | 200     |
      | b33   | A      | buy  | 200     | mid | 200     |
      | b34   | B      | buy  | 200     | mid | 200     |
      | b35   | C      | buy  | 200     | mid | 200     |
      | b36   | A      | buy  | 200     | mid | 200     |
      | b37   | B      | buy  | 200     | mid | 200     |
      | b38   | C      | buy  | 200     | mid | 200     |
      | b39   | A      | buy  | 200     | mid | 200     |
      | b40   | B      | buy  | 200     | mid | 200     |
      | b41   | C      | buy  | 200     | mid | 200     |
      | b42   | A      | buy  | 200     | mid | 200     |
      | b43   | B      | buy  | 200     | mid | 200     |
      | b44   | C      | buy  | 200     | mid | 200     |
      | b45   | A      | buy  | 200     | mid | 200     |
      | b46   | B      | buy  | 200     | mid | 200     |
      | b47   | C      | buy  | 200     | mid | 200     |
      | b48   | A      | buy  | 200     | mid | 200     |
      | b49   | B      | buy  | 200     | mid | 200     |
      | b50   | C      | buy  | 200     | mid | 200     |
      | b51   | A      | buy  | 200     | mid | 200     |
      | b52   | B      | buy  | 200     | mid | 200     |
      | b53   | C      | buy  | 200     | mid | 200     |
      | b54   | A      | buy  | 200     | mid | 200     |
      | b55   | B      | buy  | 200     | mid | 200     |
      | b56   | C      | buy  | 200     | mid | 200     |
      | b57   | A      | buy  | 200     | mid | 200     |
      | b58   | B      | buy  | 200     | mid | 200     |
      | s1    | D      | sell | 8,000   | mid |         |
    Then b1, b2, b3, b4, b5, b6, b7 and b8 trade 8,000 between them
    And no trade is for more than 1,000

  @POSIT19-6-80-20
  Scenario: Orders of the same size give no more than a fifth
    When A enters b1: buy 10,000, mid peg, minimum 8,100
    And B enters b2: buy 10,000, mid peg
    And C enters b3: buy 10,000, mid peg
    And E enters b4: buy 10,000, mid peg
    And D enters s1: sell 20,000, mid peg
    Then b1 does not trade
    And s1 trades 20,000
