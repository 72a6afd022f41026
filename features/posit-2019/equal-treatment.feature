Feature: Equal treatment
  One book can show only that like orders get like terms. The statistical check tests the choices
  that the guideline leaves to the engine.

  @POSIT19-8-equal
  Scenario: Two clients change places and get the same terms
    Given the stock XYZ with a board lot of 100
    And the clients A and B
    And XYZ is quoted 60.00 to 60.20
    When A enters b1: buy 500, mid peg
    And B enters s1: sell 500, mid peg
    Then b1 buys 500 from s1 at 60.10
    When B enters b2: buy 500, mid peg
    And A enters s2: sell 500, mid peg
    Then b2 buys 500 from s2 at 60.10
