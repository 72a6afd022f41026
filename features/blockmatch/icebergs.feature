Feature: Icebergs
  An iceberg shows only part of its size at a time.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-7.7-iceberg
  Scenario: An iceberg trades a display at a time, up to its total
    When A enters b1: buy 1,000, mid peg, displaying 300
    And D enters s1: sell 700, mid peg
    Then the trades are, in order:
      | buy | sell | shares |
      | b1  | s1   | 300    |
      | b1  | s1   | 300    |
      | b1  | s1   | 100    |
    When E enters s2: sell 1,000, mid peg
    Then the trades are, in order:
      | buy | sell | shares |
      | b1  | s2   | 200    |
      | b1  | s2   | 100    |

  @BM-7.7-iceberg
  Scenario: An iceberg that fills in part on arrival gains no shares
    When D enters s1: sell 400, mid peg
    And A enters b1: buy 1,000, mid peg, displaying 300
    Then b1 buys 400 from s1
    And no trade is for more than 300
    When the client cancels b1
    Then 600 of b1 are cancelled

  @BM-KIT-ids
  Scenario: A display must be whole lots, on a day order
    When A enters b1: buy 1,000, mid peg, displaying 250
    And A enters b2: buy 1,000, mid peg, immediate or cancel, displaying 300
    And A enters b3: buy 1,000, mid peg, displaying 300
    Then b1 and b2 are refused
    And b3 is accepted

  @BM-7.7-refill
  Scenario: A refilled iceberg beside an order of the size that it displays
    When A enters b1: buy 1,000, mid peg, displaying 500
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When E enters s2: sell 500, mid peg
    Then s2 trades 500
    And if BM-7.7-iceberg-size is read as displayed, if BM-7.7-refill is read as back, b2 buys 500 from s2
    And if BM-7.7-refill is read as top, b1 buys 500 from s2

  @BM-7.7-iceberg-size
  Scenario: A large iceberg with a small display beside a plain order
    When A enters b1: buy 2,000, mid peg, displaying 200
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 200, mid peg
    Then s1 trades 200
    And if BM-7.7-iceberg-size is read as displayed, b2 buys 200 from s1
    And if BM-7.7-iceberg-size is read as whole, b1 buys 200 from s1

  @BM-7.7-peg @BM-7.7-iceberg
  Scenario: A pegged iceberg follows the quote
    When A enters b1: buy 1,000, mid peg, displaying 300
    And XYZ is quoted 59.90 to 60.20
    And D enters s1: sell 300, limit 60.10
    Then nothing trades
    When XYZ is quoted 60.10 to 60.30
    Then b1 buys 300 from s1 at 60.10 to 60.20

  @BM-KIT-ids
  Scenario: An iceberg cannot be immediate or cancel
    When D enters s1: sell 1,000, mid peg
    And A enters b1: buy 1,000, mid peg, immediate or cancel, displaying 300
    Then b1 is refused
    And nothing trades

  @BM-7.7-iceberg
  Scenario: Where a board lot is one share, an iceberg may display one
    Given the stock XYZ with a board lot of 1
    When A enters b1: buy 3, mid peg, displaying 1
    And D enters s1: sell 2, mid peg
    Then b1 buys 2 from s1
    And no trade is for more than 1

  @BM-7.7-iceberg
  Scenario: An increase does not add to what is displayed
    When A enters b1: buy 200, mid peg, displaying 500
    And b1 is amended to a total of 600
    And D enters s1: sell 600, mid peg
    Then the trades are, in order:
      | buy | sell | shares |
      | b1  | s1   | 200    |
      | b1  | s1   | 400    |

  @BM-7.7-iceberg
  Scenario: An increase does not bring back what a decrease took off the display
    When A enters b1: buy 1,000, mid peg, displaying 500
    And b1 is amended to a total of 200
    And b1 is amended to a total of 900
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And no trade is for more than 300
