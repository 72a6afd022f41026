Feature: Conditional orders
  A conditional order shows interest without binding its client, who is invited to send a firm
  order when a contra appears.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @JPMX-a-conditional
  Scenario: Only the firm order that answers an invitation trades
    When D enters s1: sell 500, mid peg
    And A enters c1: buy 500, mid peg, conditional, from the router
    Then c1 is invited to firm up
    And nothing trades
    When A enters b1: buy 500, mid peg, firming up c1, from the router
    Then b1 buys 500 from s1 at 60.10

  @JPMX-a-router
  Scenario: A conditional order sent directly is refused
    When A enters c1: buy 500, mid peg, conditional
    And A enters c2: buy 500, mid peg, conditional, from the router
    Then c1 is refused
    And c2 is accepted

  @JPMX-a-invite
  Scenario: An order is invited only once it is marketable
    When A enters c1: buy 500, mid peg, limit 60.05, conditional, from the router
    And D enters c2: sell 500, mid peg, conditional, from the router
    Then nobody is invited
    When XYZ is quoted 60.00 to 60.10
    Then c1 and c2 are invited to firm up
    And nothing trades

  @JPMX-a-invite
  Scenario: Minimums and counterparty choices apply to invitations
    Given client A: avoids tier broker
    And client E: tier broker
    When A enters c1: buy 1,000, mid peg, minimum 500, conditional, from the router
    And D enters c2: sell 400, mid peg, conditional, from the router
    And E enters c3: sell 1,000, mid peg, conditional, from the router
    Then nobody is invited
    When C enters c4: sell 500, mid peg, conditional, from the router
    Then c1 and c4 are invited to firm up

  @JPMX-a-invite
  Scenario: Invitations go by price, then time
    When A enters c1: buy 500, limit 60.10, conditional, from the router
    And B enters c2: buy 500, limit 60.15, conditional, from the router
    And C enters c3: buy 900, limit 60.15, conditional, from the router
    And D enters c4: sell 500, limit 60.10, conditional, from the router
    Then c2 and c4 are invited to firm up

  @JPMX-a-invite
  Scenario: An amendment of the firm order can bring an invitation
    When A enters c1: buy 500, mid peg, conditional, from the router
    And D enters s1: sell 500, limit 60.20
    Then nobody is invited
    When s1 is amended to a limit of 60.05
    Then c1 is invited to firm up
