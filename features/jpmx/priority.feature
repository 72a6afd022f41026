Feature: Who is served first
  When a fill cannot go to every order, priority decides.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-d-price
  Scenario: The higher bid beats an earlier and larger one
    When A enters b1: buy 1,000, limit 60.05
    And B enters b2: buy 500, limit 60.10
    And D enters s1: sell 700, limit 60.00
    Then b2 buys 500 from s1
    And b1 buys 200 from s1

  @JPMX-d-price
  Scenario: The lower offer beats an earlier and larger one
    When D enters s1: sell 1,000, limit 60.15
    And E enters s2: sell 500, limit 60.10
    And A enters b1: buy 500, limit 60.20
    Then b1 buys 500 from s2

  @JPMX-d-price
  Scenario: A pegged order ranks at the less aggressive of its peg and its limit
    When A enters b1: buy 500, mid peg, limit 60.20
    And B enters b2: buy 500, far peg, limit 60.05
    And C enters b3: buy 500, limit 60.15
    And D enters s1: sell 700, limit 60.00
    Then b3 buys 500 from s1
    And b1 buys 200 from s1
    And b2 does not trade

  @JPMX-d-time
  Scenario: Equal orders are served in the order in which they came
    When D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    And the client cancels s1
    And C enters s3: sell 500, mid peg
    And D enters s4: sell 500, mid peg
    And A enters b1: buy 700, mid peg
    Then b1 buys 500 from s2
    And b1 buys 200 from s3
    And s4 does not trade

  @JPMX-d-time
  Scenario: The earlier order fills completely, however small it is
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 2,000, mid peg
    And D enters s1: sell 200, mid peg
    And E enters s2: sell 200, mid peg
    Then b1 trades 400
    And b2 does not trade

  @JPMX-d-amend-time
  Scenario: A decrease, an increase and a new limit ahead of an untouched order
    When A enters b1: buy 1,000, limit 60.10
    And B enters b2: buy 400, limit 60.10
    And A enters b3: buy 500, limit 60.15
    And C enters b4: buy 500, limit 60.10
    And b1 is amended to a total of 500
    And b2 is amended to a total of 500
    And b3 is amended to a limit of 60.10
    And D enters s1: sell 2,000, limit 60.10
    Then s1 trades 2,000
    And if JPMX-d-amend-time is read as always, b4 trades before b1
    And if JPMX-d-amend-time is read as decrease_keeps or price_only or never, b1 trades before b4
    And if JPMX-d-amend-time is read as always or decrease_keeps, b4 trades before b2
    And if JPMX-d-amend-time is read as price_only or never, b2 trades before b4
    And if JPMX-d-amend-time is read as always or decrease_keeps or price_only, b4 trades before b3
    And if JPMX-d-amend-time is read as never, b3 trades before b4

  @JPMX-d-first-mover
  Scenario: A quote frees two pairs, and the best buy may not meet the best sell
    Given client A: avoids tier broker
    And client D: tier broker
    When XYZ has no bid and no offer
    And A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    And XYZ is quoted 60.00 to 60.20
    Then b1 buys 500 from s2
    And b2 buys 500 from s1
    And if JPMX-d-first-mover is read as buy, b1 trades before b2
    And if JPMX-d-first-mover is read as sell, s1 trades before s2

  @JPMX-d-through-touch
  Scenario: Two limits above the offer
    When A enters b1: buy 500, limit 60.25
    And B enters b2: buy 500, limit 60.40
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if JPMX-d-through-touch is read as equal, b1 buys 500 from s1
    And if JPMX-d-through-touch is read as by_limit, b2 buys 500 from s1

  @JPMX-d-market-rank
  Scenario: A market order comes after a limit above the offer
    When A enters b1: buy 500, limit 60.40
    And B enters b2: buy 500
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if JPMX-d-through-touch is read as by_limit, if JPMX-d-market-rank is read as first, b2 buys 500 from s1
    And if JPMX-d-market-rank is read as touch, b1 buys 500 from s1

  @JPMX-d-cross @JPMX-a-minimum
  Scenario: One client's orders rest at several limits, and with several minimums
    When A enters b1: buy 500, limit 60.00
    And A enters b2: buy 800, limit 60.15, minimum 800
    And A enters b3: buy 600, limit 60.15, minimum 600
    And A enters b4: buy 1,000, limit 60.15, minimum 1,000
    And D enters s1: sell 600, limit 60.10
    Then b3 buys 600 from s1
    When A enters b5: buy 500, limit 60.10
    And D enters s2: sell 500, limit 60.10
    Then b5 buys 500 from s2
