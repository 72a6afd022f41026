Feature: Who is served first
  When a fill cannot go to every order, priority decides.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B14b-price
  Scenario: The higher bid beats an earlier and larger one
    When A enters b1: buy 1,000, indicator 2, limit 60.05
    And B enters b2: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 700, indicator 2, limit 60.00
    Then b2 buys 500 from s1
    And b1 buys 200 from s1

  @CLSA-B14b-price
  Scenario: The lower offer beats an earlier and larger one
    When D enters s1: sell 1,000, indicator 2, limit 60.15
    And E enters s2: sell 500, indicator 2, limit 60.10
    And A enters b1: buy 500, indicator 2, limit 60.20
    Then b1 buys 500 from s2

  @CLSA-D2
  Scenario: A later and smaller agency order goes ahead of principal orders
    Given client B: tier principal
    When A enters b1: buy 1,000, indicator 2, limit 60.10, principal
    And B enters b2: buy 1,000, indicator 2, limit 60.10
    And C enters b3: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 700, indicator 2, limit 60.10
    Then b3 buys 500 from s1
    And b1 buys 200 from s1

  @CLSA-D1
  Scenario: Equal orders are served in the order in which they came
    When D enters s1: sell 500, indicator 4
    And E enters s2: sell 500, indicator 4
    And the client cancels s1
    And C enters s3: sell 500, indicator 4
    And D enters s4: sell 500, indicator 4
    And A enters b1: buy 700, indicator 4
    Then b1 buys 500 from s2
    And b1 buys 200 from s3
    And s4 does not trade

  @CLSA-D1
  Scenario: The earlier order fills completely, however small it is
    When A enters b1: buy 500, indicator 4
    And B enters b2: buy 2,000, indicator 4
    And D enters s1: sell 200, indicator 4
    And E enters s2: sell 200, indicator 4
    Then b1 trades 400
    And b2 does not trade

  @CLSA-D1-amend-time
  Scenario: A decrease, an increase and a new limit ahead of an untouched order
    When A enters b1: buy 1,000, indicator 2, limit 60.10
    And B enters b2: buy 400, indicator 2, limit 60.10
    And A enters b3: buy 500, indicator 2, limit 60.15
    And C enters b4: buy 500, indicator 2, limit 60.10
    And b1 is amended to a total of 500
    And b2 is amended to a total of 500
    And b3 is amended to a limit of 60.10
    And D enters s1: sell 2,000, indicator 2, limit 60.10
    Then s1 trades 2,000
    And if CLSA-D1-amend-time is read as always, b4 trades before b1
    And if CLSA-D1-amend-time is read as decrease_keeps or price_only or never, b1 trades before b4
    And if CLSA-D1-amend-time is read as always or decrease_keeps, b4 trades before b2
    And if CLSA-D1-amend-time is read as price_only or never, b2 trades before b4
    And if CLSA-D1-amend-time is read as always or decrease_keeps or price_only, b4 trades before b3
    And if CLSA-D1-amend-time is read as never, b3 trades before b4

  @CLSA-B14a-first-mover
  Scenario: A quote frees two pairs, and the best buy may not meet the best sell
    Given client A: avoids tier broker
    And client D: tier broker
    When XYZ has no bid and no offer
    And A enters b1: buy 500, indicator 4
    And B enters b2: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    And E enters s2: sell 500, indicator 4
    And XYZ is quoted 60.00 to 60.20
    Then b1 buys 500 from s2
    And b2 buys 500 from s1
    And if CLSA-B14a-first-mover is read as buy, b1 trades before b2
    And if CLSA-B14a-first-mover is read as sell, s1 trades before s2

  @CLSA-B14b-market-rank
  Scenario: A market order comes after a limit above the offer
    When A enters b1: buy 500, indicator 2, limit 60.40
    And B enters b2: buy 500, indicator 2
    And D enters s1: sell 500, indicator 4
    Then s1 trades 500
    And if CLSA-B14b-market-rank is read as first, b2 buys 500 from s1
    And if CLSA-B14b-market-rank is read as touch, b1 buys 500 from s1

  @CLSA-B5
  Scenario: A principal order has the better limit, but both would trade at the midpoint
    When A enters b1: buy 500, indicator 2, limit 60.15, principal
    And B enters b2: buy 500, indicator 2, limit 60.10
    And D enters s1: sell 500, indicator 4
    Then s1 trades 500
    And if CLSA-B5 is read as order_price, b1 buys 500 from s1
    And if CLSA-B10-trade-price is read as midpoint, if CLSA-B5 is read as trade_price, b2 buys 500 from s1

  @CLSA-B5
  Scenario: Only the best principal order is compared with the best agency order
    Given the stock PNY with a board lot of 100, tick 0.001
    When E enters s1: sell 500, in PNY, indicator 2, limit 0.196
    And D enters s2: sell 500, in PNY, indicator 2, principal
    And D enters s3: sell 500, in PNY, indicator 7, principal
    And A enters b1: buy 500, in PNY, indicator 2
    And PNY is quoted 0.195 to 0.198, with a day's range of 0.196 to 0.20
    Then b1 trades 500

  @CLSA-B14b-rank
  Scenario: Limits that the quote or an indicator holds back
    When A enters b1: buy 500, indicator 4, limit 60.20
    And B enters b2: buy 500, indicator 2, limit 60.20
    And C enters b3: buy 500, indicator 2, limit 60.30
    And E enters b4: buy 500, indicator 4, limit 60.40
    And D enters s1: sell 500, indicator 4
    Then s1 trades 500
    And if CLSA-B14b-rank is read as indicator, b3 buys 500 from s1
    And if CLSA-B14b-rank is read as limit, b4 buys 500 from s1

  @CLSA-B14b-price
  Scenario: The higher of two limits beyond the offer goes first
    When A enters b1: buy 500, indicator 2, limit 60.25
    And B enters b2: buy 500, indicator 2, limit 60.30
    And D enters s1: sell 500, indicator 4
    Then b2 buys 500 from s1
