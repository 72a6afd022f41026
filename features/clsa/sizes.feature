Feature: Lots and minimums
  How much an order may trade at a time.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-Cc
  Scenario: An order for less than a board lot never trades
    Given the stock XYZ with a board lot of 400
    When D enters s1: sell 800, indicator 4
    And A enters b1: buy 300, indicator 4
    Then nothing trades
    When B enters b2: buy 400, indicator 4
    Then b2 buys 400 from s1

  @CLSA-Cc-mixed
  Scenario: An order for six and a half lots
    When D enters s1: sell 1,000, indicator 4
    And A enters b1: buy 650, indicator 4
    Then if CLSA-Cc-mixed is read as round_part, b1 buys 600 from s1
    And if CLSA-Cc-mixed is read as refuse, b1 is refused

  @CLSA-B12a
  Scenario: Small contras are not added up to reach a minimum
    When D enters s1: sell 400, indicator 4
    And E enters s2: sell 400, indicator 4
    And A enters b1: buy 1,000, indicator 4, minimum 500
    Then nothing trades
    When D enters s3: sell 500, indicator 4
    Then b1 buys 500 from s3
    And s1 and s2 do not trade

  @CLSA-B12a
  Scenario: A minimum that is not met keeps its order out of a trade
    When D enters s1: sell 1,000, indicator 4, minimum 500
    And E enters s2: sell 500, indicator 4
    And A enters b1: buy 400, indicator 4
    Then s1 does not trade
    And unless CLSA-D1-minimum is read as blocks, b1 buys 400 from s2

  @CLSA-B12a-remainder
  Scenario: Less than the minimum is left
    When A enters b1: buy 1,000, indicator 4, minimum 600
    And D enters s1: sell 700, indicator 4
    Then b1 buys 700 from s1
    When D enters s2: sell 100, indicator 4
    And E enters s3: sell 300, indicator 4
    Then if CLSA-B12a-remainder is read as fill, b1 buys 300 from s3
    And if CLSA-B12a-remainder is read as rest, b1 has 300 open
    And if CLSA-B12a-remainder is read as rest or cancel, nothing trades
    And if CLSA-B12a-remainder is read as cancel, nothing is left of b1
    And if CLSA-B12a-remainder is read as lapse, b1 buys 100 from s2

  @CLSA-B12b-lots
  Scenario: A trade may be 3,000 lots and no more
    When A enters b1: buy 300,000, indicator 4
    And D enters s1: sell 300,000, indicator 4
    Then b1 buys 300,000 from s1
    When B enters b2: buy 300,100, indicator 4
    And E enters s2: sell 300,100, indicator 4
    Then no trade is for more than 300,000

  @CLSA-B12b-split
  Scenario: An order for 4,000 lots meets a large seller and a small one
    When D enters s1: sell 400,000, indicator 4
    And E enters s2: sell 10,000, indicator 4
    And A enters b1: buy 400,000, indicator 4
    Then no trade is for more than 300,000
    And if CLSA-B12b-split is read as split, b1 buys 400,000 from s1
    And if CLSA-B12b-split is read as bar, b1 buys 10,000 from s2
    And if CLSA-B12b-split is read as bar, s1 does not trade
    And if CLSA-B12b-split is read as bar_order, nothing trades

  @CLSA-B12b-value
  Scenario: An order may be worth HKD 50 million and no more
    The first buy is over the cap at any price in the quote. The second is at most on it.

    Given the stock XYZ with a board lot of 1,000
    When XYZ is quoted 49.95 to 50.00
    And D enters s1: sell 10,000, indicator 2
    And A enters b1: buy 1,002,000, indicator 2, limit 50.00
    Then nothing trades
    When B enters b2: buy 1,000,000, indicator 2, limit 50.00
    Then b2 buys 10,000 from s1

  @CLSA-B12b-valuation
  Scenario: An order is over the cap at its limit and under it at the quote
    Given the stock XYZ with a board lot of 1,000
    When XYZ is quoted 49.95 to 50.00
    And D enters s1: sell 10,000, indicator 2
    And A enters b1: buy 900,000, indicator 2, limit 60.00
    Then if CLSA-B12b-valuation is read as limit, nothing trades
    And if CLSA-B12b-valuation is read as market, b1 buys 10,000 from s1

  @CLSA-B12a
  Scenario: A minimum that is not whole lots is not rounded down
    When A enters b1: buy 1,000, indicator 4, minimum 410
    And D enters s1: sell 400, indicator 4
    Then nothing trades
    When E enters s2: sell 500, indicator 4
    Then b1 buys 500 from s2

  @CLSA-B12a
  Scenario: A minimum outlasts a fill and an amendment
    When A enters b1: buy 2,000, indicator 4, minimum 500
    And D enters s1: sell 500, indicator 4
    Then b1 buys 500 from s1
    When D enters s2: sell 200, indicator 4
    And b1 is amended to a total of 1,800
    And E enters s3: sell 200, indicator 4
    Then nothing trades

  @CLSA-B12b-value
  Scenario: An order that is one dollar over HKD 50 million
    Given the stock XYZ with a board lot of 1
    When XYZ is quoted 2.99 to 3.01
    And D enters s1: sell 1,000, indicator 2
    And A enters b1: buy 16,666,667, indicator 2, limit 3.00
    Then if CLSA-B12b-valuation is read as limit, nothing trades

  @CLSA-B12b-lots
  Scenario: Where a board lot is one share, a trade may be 3,000 shares
    Given the stock XYZ with a board lot of 1
    When A enters b1: buy 3,001, indicator 4
    And D enters s1: sell 3,001, indicator 4
    Then no trade is for more than 3,000
