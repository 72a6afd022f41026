Feature: The closing book
  Market-on-close orders cross at the previous close, and are repriced when the day's close is
  known.

  Background:
    Given the stock XYZ with a board lot of 100, previous close 59.00
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-6.1-closing
  Scenario: Closing orders meet only each other, whatever the quote
    When A enters b1: buy 500, on close
    And D enters s1: sell 500, far peg
    Then nothing trades
    When XYZ has no bid and no offer
    And E enters s2: sell 500, on close
    Then b1 buys 500 from s2 at 59.00

  @BM-6.1-closing
  Scenario: The closing book is open from 07:30 to 18:30
    Given the day starts at 07:00
    When at 07:29:59.999, A enters b1: buy 500, on close
    Then b1 is refused
    When at 07:30, A enters b2: buy 1,000, on close
    And at 07:30, D enters s1: sell 300, on close
    Then b2 buys 300 from s1
    When at 16:15, XYZ closes at 60.15
    And at 18:29:59.999, D enters s2: sell 300, on close
    Then b2 buys 300 from s2
    When at 18:30, E enters s3: sell 300, on close
    Then s3 is refused
    And 400 of b2 are cancelled

  @BM-7.4-indicative
  Scenario: An indicative fill is repriced, and later fills are at the close
    When A enters b1: buy 1,000, on close
    And D enters s1: sell 400, on close
    Then b1 buys 400 from s1 at 59.00
    When at 16:15, XYZ closes at 60.15
    Then the trade between b1 and s1 is repriced to 60.15
    When E enters s2: sell 400, on close
    Then b1 buys 400 from s2 at 60.15

  @BM-7.6-closing
  Scenario: The earlier closing order beats a larger one
    When A enters b1: buy 300, on close
    And B enters b2: buy 2,000, on close
    And D enters s1: sell 500, on close
    Then b1 buys 300 from s1
    And b2 buys 200 from s1

  @BM-7.6-closing-agency
  Scenario: An earlier principal closing order beside an agency one
    When A enters b1: buy 500, on close, principal
    And B enters b2: buy 500, on close
    And D enters s1: sell 500, on close
    Then s1 trades 500
    And b2 buys 500 from s1

  @BM-8.1
  Scenario: A cancel does not undo an indicative fill
    When A enters b1: buy 1,000, on close
    And D enters s1: sell 400, on close
    And the client cancels b1
    Then 600 of b1 are cancelled
    When the client cancels s1
    Then the request fails
    When at 16:15, XYZ closes at 60.15
    Then the trade between b1 and s1 is repriced to 60.15

  @BM-11.1-closing
  Scenario: An indicative fill survives a halt if there is a closing price
    When A enters b1: buy 500, on close
    And D enters s1: sell 500, on close
    And the exchange halts XYZ
    And at 16:15, XYZ closes at 60.15
    Then the trade between b1 and s1 is repriced to 60.15
    And no trade is cancelled

  @BM-11.1-closing
  Scenario: An indicative fill is cancelled if there is no closing price
    When A enters b1: buy 500, on close
    And D enters s1: sell 500, on close
    And the exchange halts XYZ
    Then no trade is cancelled
    When at 16:15, XYZ has no closing price
    Then the trade between b1 and s1 is cancelled

  @BM-6.3
  Scenario: A closing trade is reported the next morning
    Given the engine shows its trade reports
    When A enters b1: buy 500, on close
    And D enters s1: sell 500, on close
    And at 16:15, XYZ closes at 60.15
    And the time is 09:01:29 next day
    Then nothing is reported
    When the time is 09:45 next day
    Then the trade between b1 and s1 is reported as the previous day's

  @BM-7.4-indicative
  Scenario: Every indicative fill is repriced
    When A enters b1: buy 1,000, on close
    And D enters s1: sell 400, on close
    And E enters s2: sell 400, on close
    And at 16:15, XYZ closes at 60.15
    Then the trade between b1 and s1 is repriced to 60.15
    And the trade between b1 and s2 is repriced to 60.15

  @BM-KIT-ids
  Scenario: A closing order has no price and displays all
    When A enters b1: buy 500, on close, limit 60.00
    And A enters b2: buy 500, on close, mid peg
    And A enters b3: buy 500, on close, displaying 200
    Then b1, b2 and b3 are refused

  @BM-6.1-closing
  Scenario: The closing book is open until 18:30 on a half day too
    Given it is a half day
    When A enters b1: buy 1,000, on close
    And at 12:45, XYZ closes at 60.15
    And at 18:29:59.999, D enters s1: sell 300, on close
    Then b1 buys 300 from s1 at 60.15
    When at 18:30, E enters s2: sell 300, on close
    Then s2 is refused
