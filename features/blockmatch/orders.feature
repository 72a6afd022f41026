Feature: The life of an order
  How an order fills, is changed and ends.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-KIT-reply
  Scenario: Every request is answered, and nothing else is said
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    Then b1 and s1 are accepted
    And b1 buys 400 from s1
    When XYZ is quoted 60.05 to 60.15
    And b1 is amended to a total of 900
    Then nothing trades
    And b1 has 500 open
    When the client cancels s1
    Then the request fails

  @BM-KIT-quantities @BM-KIT-fix-reports
  Scenario: The totals follow a partial fill and an amendment
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 300, mid peg
    Then b1 buys 300 from s1 at 60.10
    When b1 is amended to a total of 800
    Then b1 has 500 open
    When XYZ is quoted 60.10 to 60.30
    And E enters s2: sell 900, mid peg
    Then b1 buys 500 from s2 at 60.20
    And nothing is left of b1
    When the client cancels s2
    Then 400 of s2 are cancelled

  @BM-KIT-quantities
  Scenario: Orders in different stocks never meet
    Given the stock ABC with a board lot of 100
    And ABC is quoted 60.00 to 60.20
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, in ABC, mid peg
    Then nothing trades
    When B enters b2: buy 500, in ABC, mid peg
    Then b2 buys 500 from s1

  @BM-7.6-cross
  Scenario: An arriving order takes all that it can, from either side
    When A enters b1: buy 300, mid peg
    And B enters b2: buy 300, mid peg
    And D enters s1: sell 1,000, mid peg
    Then s1 trades 600 at 60.10
    When C enters b3: buy 700, mid peg
    Then b3 buys 400 from s1 at 60.10
    And b3 has 300 open

  @BM-7.6-cross
  Scenario: A move on one side of the quote lets resting orders cross
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @BM-7.7-ioc
  Scenario: Immediate or cancel takes what is there and never rests
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 800, mid peg, immediate or cancel
    Then b1 buys 500 from s1
    And 300 of s1 are cancelled
    When D enters s2: sell 200, mid peg, immediate or cancel
    And B enters b2: buy 500, mid peg
    Then 200 of s2 are cancelled
    And nothing trades

  @BM-7.7-fok
  Scenario: Fill or kill trades in full or not at all
    When D enters s1: sell 500, mid peg
    And E enters s2: sell 300, mid peg
    And A enters b1: buy 900, mid peg, fill or kill
    Then nothing trades
    And 900 of b1 are cancelled
    When A enters b2: buy 500, mid peg, fill or kill
    Then b2 buys 500 from s1

  @BM-7.7-fok
  Scenario: Fill or kill does not count a contra that it may not meet
    Given client A: avoids tier broker
    And client E: tier broker
    When D enters s1: sell 500, mid peg
    And E enters s2: sell 300, mid peg
    And A enters b1: buy 800, mid peg, fill or kill
    Then nothing trades
    And nothing is left of b1

  @BM-8.1
  Scenario: A cancel takes off what is open, once
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    And the client cancels b1
    Then 600 of b1 are cancelled
    When E enters s2: sell 500, mid peg
    Then nothing trades
    When the client cancels b1
    Then the request fails
    When the client cancels s1
    Then the request fails
    When the client cancels b9
    Then the request fails

  @BM-8.2-amend
  Scenario: A new total applies at once
    When A enters b1: buy 1,000, mid peg
    And b1 is amended to a total of 500
    And D enters s1: sell 1,000, mid peg
    Then b1 buys 500 from s1
    When s1 is amended to a total of 1,500
    And B enters b2: buy 2,000, mid peg
    Then b2 buys 1,000 from s1

  @BM-8.2-amend @BM-7.6-cross
  Scenario: A new limit applies at once
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    Then nothing trades
    When b1 is amended to a limit of 60.10
    Then b1 buys 500 from s1 at 60.10

  @BM-8.2-amend
  Scenario: A finished or unknown order cannot be amended
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 800, mid peg
    Then b1 buys 500 from s1
    When b1 is amended to a total of 800
    Then the request fails
    And nothing trades
    When b9 is amended to a total of 800
    Then the request fails

  @BM-7.6-cross
  Scenario: A deep queue is swept to its end
    When A enters b1: buy 100, mid peg
    And B enters b2: buy 100, mid peg
    And C enters b3: buy 100, mid peg
    And A enters b4: buy 100, mid peg
    And B enters b5: buy 100, mid peg
    And D enters s1: sell 1,000, mid peg
    Then s1 trades 500

  @BM-7.6-cross
  Scenario: A move of the bid alone lets resting orders cross
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg, limit 60.15
    Then nothing trades
    When XYZ is quoted 60.10 to 60.20
    Then b1 buys 500 from s1 at 60.15

  @BM-8.1
  Scenario: An order is cancelled from the middle of a queue
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And C enters b3: buy 500, mid peg
    And A enters b4: buy 500, mid peg
    And the client cancels b3
    And D enters s1: sell 2,000, mid peg
    Then b3 does not trade
    And s1 trades 1,500

  @BM-8.2-amend
  Scenario: A total no larger than what has filled ends the order or changes nothing
    The engine may do either. If it refuses, the order is still there to fill.

    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    And b1 is amended to a total of 400
    And E enters s2: sell 600, mid peg
    Then nothing is left of b1

  @BM-7.7-ioc
  Scenario: Immediate or cancel does not wait for a quote
    When A enters b1: buy 500, mid peg
    And XYZ has no bid and no offer
    And D enters s1: sell 500, mid peg, immediate or cancel
    Then 500 of s1 are cancelled
    When XYZ is quoted 60.00 to 60.20
    Then nothing trades
