Feature: A vendor's own expectation, which the guideline does not share

  Scenario: A small order is refused
    Given the stock XYZ with a board lot of 100
    And the clients A and B
    And XYZ is quoted 60.00 to 60.20
    When A enters b1: buy 100, mid peg
    Then b1 is refused
