Feature: Before the day has a high and a low
  The other scenarios give a range with every quote.

  @CLSA-B14d-unknown
  Scenario: Orders cross without a range, or wait for one
    Given the stock XYZ with a board lot of 100
    And the clients A and D
    And XYZ is quoted 60.00 to 60.20
    When A enters b1: buy 500, indicator 4
    And D enters s1: sell 500, indicator 4
    Then if CLSA-B14d-unknown is read as cross, b1 buys 500 from s1
    And if CLSA-B14d-unknown is read as wait, nothing trades
