Feature: What the operator does
  The operator can step in, and it reports trades to the exchange.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-6-suspension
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

  @POSIT19-6-suspension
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

  @POSIT19-6-force-cancel
  Scenario: The operator cancels what is open of an order
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 400, mid peg
    And the operator cancels b1
    Then 600 of b1 are cancelled
    When E enters s2: sell 500, mid peg
    Then nothing trades
    When the operator cancels b1
    Then the request fails

  @POSIT19-6-suspension
  Scenario: Resuming one stock does not lift a suspension of the pool
    When the operator suspends crossing
    And the operator suspends crossing in XYZ
    And the operator resumes crossing in XYZ
    And A enters b1: buy 500, mid peg
    And D enters s1: sell 500, mid peg
    Then nothing trades
