Feature: Who is served first

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B and C
    And XYZ is quoted 60.00 to 60.20

  @HARBOUR-5-agency
  Scenario: An agency order passes an earlier principal one
    When A enters b1: buy 500, mid peg, principal
    And B enters b2: buy 500, mid peg
    And C enters s1: sell 700, mid peg
    Then b2 buys 500 from s1 at 60.10
    And b1 buys 200 from s1 at 60.10
