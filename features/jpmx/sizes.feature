Feature: Lots and minimums
  How much an order may trade at a time.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-KIT-lots
  Scenario: An order for less than a board lot never trades
    Given the stock XYZ with a board lot of 400
    When D enters s1: sell 800, mid peg
    And A enters b1: buy 300, mid peg
    Then nothing trades
    When B enters b2: buy 400, mid peg
    Then b2 buys 400 from s1

  @JPMX-KIT-mixed
  Scenario: An order for six and a half lots
    When D enters s1: sell 1,000, mid peg
    And A enters b1: buy 650, mid peg
    Then if JPMX-KIT-mixed is read as round_part, b1 buys 600 from s1
    And if JPMX-KIT-mixed is read as refuse, b1 is refused

  @JPMX-a-minimum
  Scenario: Small contras are not added up to reach a minimum
    When D enters s1: sell 400, mid peg
    And E enters s2: sell 400, mid peg
    And A enters b1: buy 1,000, mid peg, minimum 500
    Then nothing trades
    When D enters s3: sell 500, mid peg
    Then b1 buys 500 from s3
    And s1 and s2 do not trade

  @JPMX-a-minimum
  Scenario: A minimum that is not met does not block the order behind it
    When D enters s1: sell 1,000, mid peg, minimum 500
    And E enters s2: sell 500, mid peg
    And A enters b1: buy 400, mid peg
    Then b1 buys 400 from s2
    And s1 does not trade

  @JPMX-a-remainder
  Scenario: Less than the minimum is left
    When A enters b1: buy 1,000, mid peg, minimum 600
    And D enters s1: sell 700, mid peg
    Then b1 buys 700 from s1
    When D enters s2: sell 100, mid peg
    And E enters s3: sell 300, mid peg
    Then if JPMX-a-remainder is read as fill, b1 buys 300 from s3
    And if JPMX-a-remainder is read as rest, b1 has 300 open
    And if JPMX-a-remainder is read as rest or cancel, nothing trades
    And if JPMX-a-remainder is read as cancel, nothing is left of b1
    And s2 does not trade

  @JPMX-a-minimum
  Scenario: A minimum that is not whole lots is not rounded down
    When A enters b1: buy 1,000, mid peg, minimum 410
    And D enters s1: sell 400, mid peg
    Then nothing trades
    When E enters s2: sell 500, mid peg
    Then b1 buys 500 from s2

  @JPMX-a-minimum
  Scenario: A minimum outlasts a fill and an amendment
    When A enters b1: buy 2,000, mid peg, minimum 500
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1
    When D enters s2: sell 200, mid peg
    And b1 is amended to a total of 1,800
    And E enters s3: sell 200, mid peg
    Then nothing trades

  @JPMX-a-remainder @JPMX-d-cross
  Scenario: A fill leaves a remainder that an order already resting can take
    When A enters b1: buy 1,000, mid peg, minimum 600
    And D enters s1: sell 400, mid peg
    And E enters s2: sell 700, mid peg
    Then b1 buys 700 from s2
    And if JPMX-a-remainder is read as fill, b1 buys 300 from s1
