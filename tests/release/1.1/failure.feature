Feature: J.P. Morgan JPM-X

  # s1 has 300 shares open, although it is an immediate order and may not rest.
  # s1 is refused, or its shares are cancelled.
  @JPMX-a-ioc
  Scenario: Immediate or cancel
    Given the stock XYZ with a board lot of 100
    And the clients A and D
    And the engine's seed is 1982056829
    When at 10:00:01, XYZ is quoted 60.00 to 60.20
    And at 10:00:02, A enters b1: buy 500, mid peg
    And at 10:00:03, D enters s1: sell 800, mid peg, immediate or cancel
    Then no rule is broken
