Feature: Lots and minimums
  How much an order may trade at a time.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-5-lots
  Scenario: An order for less than a board lot never trades
    Given the stock XYZ with a board lot of 400
    When D enters s1: sell 800, mid peg
    And A enters b1: buy 300, mid peg
    Then nothing trades
    And b1 is refused
    When B enters b2: buy 400, mid peg
    Then b2 buys 400 from s1

  @POSIT19-5-lots
  Scenario: Only the whole lots of a mixed lot trade
    Given the stock XYZ with a board lot of 400
    When A enters b1: buy 1,100, mid peg
    And D enters s1: sell 1,000, mid peg
    Then b1 buys 800 from s1

  @POSIT19-5-odd-part
  Scenario: When the odd 50 shares of 650 go back
    When A enters b1: buy 650, mid peg
    Then if POSIT19-5-odd-part is read as on_entry, b1 has 600 open
    And if POSIT19-5-odd-part is read as after_round_part, b1 has 650 open
    When D enters s1: sell 1,000, mid peg
    Then b1 buys 600 from s1
    And if POSIT19-5-odd-part is read as on_entry or after_round_part, nothing is left of b1
    When the client cancels b1
    Then nothing is left of b1

  @POSIT19-5-minimum
  Scenario: A minimum is rounded up to a whole lot
    When A enters b1: buy 1,000, mid peg, minimum 410
    And D enters s1: sell 400, mid peg, immediate or cancel
    Then nothing trades
    When E enters s2: sell 500, mid peg, immediate or cancel
    Then b1 buys 500 from s2

  @POSIT19-5-remainder
  Scenario: What is left under the minimum fills all at once
    When A enters b1: buy 1,000, mid peg, minimum 600
    And D enters s1: sell 700, mid peg
    Then b1 has 300 open
    When D enters s2: sell 200, mid peg, immediate or cancel
    Then nothing trades
    When E enters s3: sell 300, mid peg
    Then b1 buys 300 from s3

  @POSIT19-5-cancel-remainder
  Scenario: What is left is cancelled once it is under the minimum
    When A enters b1: buy 1,400, mid peg, minimum 500, cancel below minimum
    And D enters s1: sell 1,000, mid peg
    Then b1 buys 1,000 from s1
    And 400 of b1 are cancelled
    When B enters b2: buy 1,500, mid peg, minimum 500, cancel below minimum
    And D enters s2: sell 1,000, mid peg
    Then b2 has 500 open

  @POSIT19-5-minimum
  Scenario: A minimum outlasts a fill and an amendment
    When A enters b1: buy 2,000, mid peg, minimum 500
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When D enters s2: sell 200, mid peg
    And b1 is amended to a total of 1,800
    And E enters s3: sell 200, mid peg
    Then nothing trades

  @POSIT19-5-lots
  Scenario: Where a board lot is one share, one share trades
    Given the stock XYZ with a board lot of 1
    When A enters b1: buy 1, mid peg
    And D enters s1: sell 1, mid peg
    Then b1 buys 1 from s1
