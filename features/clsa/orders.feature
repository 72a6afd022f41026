Feature: The life of an order
  How an order fills, is changed and ends.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-KIT-reply
  Scenario: Every request is answered, and nothing else is said
    When A enters b1: buy 1,000, indicator 4
    And D enters s1: sell 400, indicator 4
    Then b1 and s1 are accepted
    And b1 buys 400 from s1
    When XYZ is quoted 60.05 to 60.15
    And b1 is amended to a total of 900
    Then nothing trades
    And b1 has 500 open
    When the client cancels s1
    Then the request fails

  @CLSA-KIT-quantities @CLSA-KIT-fix-reports
  Scenario: The totals follow a partial fill and an amendment
    When A enters b1: buy 1,000, indicator 4
    And D enters s1: sell 300, indicator 4
    Then b1 buys 300 from s1 at 60.10
    When b1 is amended to a total of 800
    Then b1 has 500 open
    When XYZ is quoted 60.10 to 60.30
    And E enters s2: sell 900, indicator 4
    Then b1 buys 500 from s2 at 60.20
    And nothing is left of b1
    When the client cancels s2
    Then 400 of s2 are cancelled

  @CLSA-KIT-quantities
  Scenario: Orders in different stocks never meet
    Given the stock ABC with a board lot of 100
    And ABC is quoted 60.00 to 60.20
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, in ABC, indicator 4
    Then nothing trades
    When B enters b2: buy 500, in ABC, indicator 4
    Then b2 buys 500 from s1

  @CLSA-B14a
  Scenario: An arriving order takes all that it can, from either side
    When A enters b1: buy 300, indicator 4
    And B enters b2: buy 300, indicator 4
    And D enters s1: sell 1,000, indicator 4
    Then s1 trades 600 at 60.10
    When C enters b3: buy 700, indicator 4
    Then b3 buys 400 from s1 at 60.10
    And b3 has 300 open

  @CLSA-B14a
  Scenario: A move on one side of the quote lets resting orders cross
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @CLSA-B15
  Scenario: A cancel takes off what is open, once
    When A enters b1: buy 1,000, indicator 4
    And D enters s1: sell 400, indicator 4
    And the client cancels b1
    Then 600 of b1 are cancelled
    When E enters s2: sell 500, indicator 4
    Then nothing trades
    When the client cancels b1
    Then the request fails
    When the client cancels s1
    Then the request fails
    When the client cancels b9
    Then the request fails

  @CLSA-B14a-amend
  Scenario: A new total applies at once
    When A enters b1: buy 1,000, indicator 4
    And b1 is amended to a total of 500
    And D enters s1: sell 1,000, indicator 4
    Then b1 buys 500 from s1
    When s1 is amended to a total of 1,500
    And B enters b2: buy 2,000, indicator 4
    Then b2 buys 1,000 from s1

  @CLSA-B14a-amend @CLSA-B14a
  Scenario: A new limit applies at once
    When A enters b1: buy 500, indicator 4, limit 60.05
    And D enters s1: sell 500, indicator 4
    Then nothing trades
    When b1 is amended to a limit of 60.10
    Then b1 buys 500 from s1 at 60.10

  @CLSA-B14a-amend
  Scenario: A finished or unknown order cannot be amended
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 800, indicator 4
    Then b1 buys 500 from s1
    When b1 is amended to a total of 800
    Then the request fails
    And nothing trades
    When b9 is amended to a total of 800
    Then the request fails

  @CLSA-B14a
  Scenario: A deep queue is swept to its end
    When A enters b1: buy 100, indicator 4
    And B enters b2: buy 100, indicator 4
    And C enters b3: buy 100, indicator 4
    And A enters b4: buy 100, indicator 4
    And B enters b5: buy 100, indicator 4
    And D enters s1: sell 1,000, indicator 4
    Then s1 trades 500

  @CLSA-B14a
  Scenario: A move of the bid alone lets resting orders cross
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4, limit 60.15
    Then nothing trades
    When XYZ is quoted 60.10 to 60.20
    Then b1 buys 500 from s1 at 60.15

  @CLSA-B15
  Scenario: An order is cancelled from the middle of a queue
    When A enters b1: buy 500, indicator 4
    And B enters b2: buy 500, indicator 4
    And C enters b3: buy 500, indicator 4
    And A enters b4: buy 500, indicator 4
    And the client cancels b3
    And D enters s1: sell 2,000, indicator 4
    Then b3 does not trade
    And s1 trades 1,500

  @CLSA-B14a-amend
  Scenario: A total no larger than what has filled ends the order or changes nothing
    The engine may do either. If it refuses, the order is still there to fill.

    When A enters b1: buy 1,000, indicator 4
    And D enters s1: sell 400, indicator 4
    And b1 is amended to a total of 400
    And E enters s2: sell 600, indicator 4
    Then nothing is left of b1
