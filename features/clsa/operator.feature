Feature: What the operator does
  The operator can step in, and it reports trades to the exchange.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And the day's range is wide
    And XYZ is quoted 60.00 to 60.20

  @CLSA-B14g
  Scenario: Each trade is reported as it is made, and only then
    Given the engine shows its trade reports
    When A enters b1: buy 500, indicator 4
    And B enters b2: buy 500, indicator 4
    And D enters s1: sell 1,000, indicator 4
    Then the trade between b1 and s1 is reported
    And the trade between b2 and s1 is reported
    When XYZ is quoted 60.05 to 60.15
    Then nothing is reported
