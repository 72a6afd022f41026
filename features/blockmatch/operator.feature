Feature: What the operator does
  The operator can step in, and it reports trades to the exchange.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-8.5
  Scenario: Nothing crosses while the pool is suspended
    When A enters b1: buy 500, mid peg, limit 60.05
    And D enters s1: sell 500, mid peg
    And the operator suspends crossing
    And XYZ is quoted 60.00 to 60.10
    And B enters b2: buy 500, mid peg
    And E enters s2: sell 500, mid peg
    Then nothing trades
    When the operator resumes crossing
    And C enters b3: buy 500, mid peg
    And E enters s3: sell 500, mid peg
    Then b3 trades 500

  @BM-8.5
  Scenario: Suspending one stock leaves the others trading
    Given the stock ABC with a board lot of 100
    And ABC is quoted 60.00 to 60.20
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, in ABC, mid peg
    And the operator suspends crossing in XYZ
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, in ABC, mid peg
    Then b1 does not trade
    And b2 buys 500 from s2

  @BM-8.4-force-cancel
  Scenario: The operator cancels what is open of an order
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    And the operator cancels b1
    Then 600 of b1 are cancelled
    When E enters s2: sell 500, mid peg
    Then nothing trades
    When the operator cancels b1
    Then the request fails

  @BM-6.3
  Scenario: Each trade is reported as it is made, and only then
    Given the engine shows its trade reports
    When A enters b1: buy 500, mid peg
    And B enters b2: buy 500, mid peg
    And D enters s1: sell 1,000, mid peg
    Then the trade between b1 and s1 is reported
    And the trade between b2 and s1 is reported
    When XYZ is quoted 60.05 to 60.15
    Then nothing is reported

  @BM-6.3
  Scenario: A trade at lunch is reported once the afternoon has begun
    Given the engine shows its trade reports
    When A enters b1: buy 1,000, mid peg
    And at 11:59:59.999, D enters s1: sell 500, mid peg
    Then the trade between b1 and s1 is reported
    When at 12:00, E enters s2: sell 500, mid peg
    And the time is 13:00:29.999
    Then nothing is reported
    When the time is 13:15
    Then the trade between b1 and s2 is reported

  @BM-8.3
  Scenario: A trade that has been reported cannot be changed
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And the operator cancels the trade between b1 and s1
    Then the request fails
    When the operator corrects the trade between b1 and s1 to 300 at 60.10
    Then the request fails

  @BM-8.3
  Scenario: A lunch trade can be changed until it is reported
    Given the day starts at 12:30
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 500, mid peg
    And E enters s2: sell 500, mid peg
    And the operator corrects the trade between b1 and s1 to 300 at 60.05
    And at 13:00:29, the operator cancels the trade between b1 and s2
    Then the trade between b1 and s1 is corrected to 300 at 60.05
    And the trade between b1 and s2 is cancelled
    When at 13:15, the operator cancels the trade between b1 and s1
    Then the request fails

  @BM-8.5
  Scenario: Resuming one stock does not lift a suspension of the pool
    When the operator suspends crossing
    And the operator suspends crossing in XYZ
    And the operator resumes crossing in XYZ
    And A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then nothing trades

  @BM-8.3
  Scenario: A cancelled trade cannot be changed again
    Given the day starts at 12:30
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And the operator cancels the trade between b1 and s1
    Then the trade between b1 and s1 is cancelled
    When the operator cancels the trade between b1 and s1
    Then the request fails

  @BM-KIT-reply @BM-8.3
  Scenario: A correction leaves whole lots, from one lot to the size of the trade
    Given the day starts at 12:30
    When A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    And the operator corrects the trade between b1 and s1 to 600 at 60.05
    Then the request fails
    When the operator corrects the trade between b1 and s1 to 250 at 60.05
    Then the request fails
    When the operator corrects the trade between b1 and s1 to 500 at 60.05
    Then the trade between b1 and s1 is corrected to 500 at 60.05
    When the operator corrects the trade between b1 and s1 to 100 at 60.05
    Then the trade between b1 and s1 is corrected to 100 at 60.05

  @BM-6.3
  Scenario: A half day has no lunch to delay a report
    Given it is a half day
    And the engine shows its trade reports
    When A enters b1: buy 500, mid peg
    And at 12:15, D enters s1: sell 500, mid peg
    Then if BM-6.1-half-day is read as half_past, the trade between b1 and s1 is reported
