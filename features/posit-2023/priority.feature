Feature: Who is served first
  When a fill cannot go to every order, priority decides.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT23-5.2-price
  Scenario: The higher bid beats an earlier and larger one
    When A enters b1: buy 1,000, limit 60.05
    And B enters b2: buy 500, limit 60.10
    And D enters s1: sell 700, limit 60.00
    Then b2 buys 500 from s1
    And b1 buys 200 from s1

  @POSIT23-5.2-price
  Scenario: The lower offer beats an earlier and larger one
    When D enters s1: sell 1,000, limit 60.15
    And E enters s2: sell 500, limit 60.10
    And A enters b1: buy 500, limit 60.20
    Then b1 buys 500 from s2

  @POSIT23-5.2-price
  Scenario: A pegged order ranks at the less aggressive of its peg and its limit
    When A enters b1: buy 500, mid peg, limit 60.20
    And B enters b2: buy 500, far peg, limit 60.05
    And C enters b3: buy 500, limit 60.15
    And D enters s1: sell 700, limit 60.00
    Then b3 buys 500 from s1
    And b1 buys 200 from s1
    And b2 does not trade

  @POSIT23-5.2-size
  Scenario: At one price the largest order goes first
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 700, mid peg
    And C enters b3: buy 600, mid peg
    And D enters s1: sell 1,000, mid peg
    Then b2 buys 700 from s1
    And b3 buys 300 from s1
    And b1 does not trade

  @POSIT23-5.2-time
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

  @POSIT23-5.2-size-basis
  Scenario: A partly filled order against a fresh one
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 600, mid peg
    And B enters b2: buy 500, mid peg
    And E enters s2: sell 100, mid peg
    Then s2 trades 100
    And if POSIT23-5.2-size-basis is read as open, b2 buys 100 from s2
    And if POSIT23-5.2-size-basis is read as total, b1 buys 100 from s2

  @POSIT23-5.2-amend-time
  Scenario: An increase goes behind an equal order
    When A enters b1: buy 400, mid peg
    And B enters b2: buy 500, mid peg
    And b1 is amended to a total of 500
    And D enters s1: sell 500, mid peg
    Then b2 buys 500 from s1

  @POSIT23-5.2-amend-time
  Scenario: A new limit goes behind an equal order
    When A enters b1: buy 500, limit 60.15
    And B enters b2: buy 500, limit 60.10
    And b1 is amended to a limit of 60.10
    And D enters s1: sell 500, limit 60.10
    Then b2 buys 500 from s1

  @POSIT23-5.2-size @POSIT23-5.2-amend-time
  Scenario: An increase can gain rank on size
    When A enters b1: buy 400, mid peg
    And B enters b2: buy 500, mid peg
    And b1 is amended to a total of 600
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @POSIT23-5.2-amend-time
  Scenario: A decrease keeps its place
    When A enters b1: buy 1,000, mid peg
    And B enters b2: buy 500, mid peg
    And b1 is amended to a total of 500
    And D enters s1: sell 500, mid peg
    Then b1 buys 500 from s1

  @POSIT23-5.2-first-mover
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
    And if POSIT23-5.2-first-mover is read as buy, b1 trades before b2
    And if POSIT23-5.2-first-mover is read as sell, s1 trades before s2

  @POSIT23-5.2-through-touch
  Scenario: Two limits above the offer
    When A enters b1: buy 500, limit 60.25
    And B enters b2: buy 500, limit 60.40
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if POSIT23-5.2-through-touch is read as equal, b1 buys 500 from s1
    And if POSIT23-5.2-through-touch is read as by_limit, b2 buys 500 from s1

  @POSIT23-5.2-market-rank
  Scenario: A market order comes after a limit above the offer
    When A enters b1: buy 500, limit 60.40
    And B enters b2: buy 500
    And D enters s1: sell 500, mid peg
    Then s1 trades 500
    And if POSIT23-5.2-through-touch is read as by_limit, if POSIT23-5.2-market-rank is read as first, b2 buys 500 from s1
    And if POSIT23-5.2-market-rank is read as touch, b1 buys 500 from s1

  @POSIT23-5.2-broker
  Scenario: A broker's own order goes ahead of a larger and earlier one
    Given client B: tier broker, broker priority
    When A enters b1: buy 1,000, mid peg
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 100, mid peg
    Then b1 buys 100 from s1
    When B enters s2: sell 500, mid peg
    Then b2 buys 500 from s2

  @POSIT23-5.2-price @POSIT23-5.2-broker
  Scenario: Broker priority does not beat a better price
    Given client B: tier broker, broker priority
    When B enters b1: buy 500, limit 60.10
    And A enters b2: buy 500, limit 60.15
    And B enters s1: sell 500, limit 60.10
    Then b2 buys 500 from s1

  @POSIT23-5.2-time
  Scenario: A partial fill does not cost an order its time
    When A enters b1: buy 1,000, mid peg
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 100, mid peg
    Then b1 trades 600

  @POSIT23-5.2-amend-time
  Scenario: A new limit costs time even with a decrease
    When A enters b1: buy 1,000, limit 60.15
    And B enters b2: buy 500, limit 60.10
    And b1 is amended to a total of 500 and a limit of 60.10
    And D enters s1: sell 500, limit 60.10
    Then b2 buys 500 from s1

  @POSIT23-5.2-broker
  Scenario: Without broker priority, a client's own order gains no place
    When B enters s1: sell 1,000, mid peg
    And A enters s2: sell 500, mid peg
    And A enters b1: buy 500, mid peg
    Then s2 does not trade
