Feature: Conditional orders
  A conditional order shows interest without binding its client, who is invited to send a firm
  order when a contra appears.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @BM-4.1
  Scenario: Only the firm order that answers an invitation trades
    When D enters s1: sell 500, mid peg, open to conditional orders
    And A enters c1: buy 500, mid peg, conditional
    Then c1 is invited to firm up
    And nothing trades
    When A enters b1: buy 500, mid peg, firming up c1
    Then b1 buys 500 from s1 at 60.10

  @BM-KIT-ids
  Scenario: A conditional order is a day order at the midpoint
    When A enters c1: buy 500, far peg, conditional
    And A enters c2: buy 500, mid peg, immediate or cancel, conditional
    And A enters c3: buy 500, mid peg, conditional
    Then c1 and c2 are refused
    And c3 is accepted

  @BM-4.3-invite
  Scenario: An order is invited only once it is marketable
    When A enters c1: buy 500, mid peg, limit 60.05, conditional
    And D enters c2: sell 500, mid peg, conditional
    Then nobody is invited
    When XYZ is quoted 60.00 to 60.10
    Then c1 and c2 are invited to firm up
    And nothing trades

  @BM-4.3-invite
  Scenario: Minimums and counterparty choices apply to invitations
    Given client A: avoids tier broker
    And client E: tier broker
    When A enters c1: buy 1,000, mid peg, minimum 500, conditional
    And D enters c2: sell 400, mid peg, conditional
    And E enters c3: sell 1,000, mid peg, conditional
    Then nobody is invited
    When C enters c4: sell 500, mid peg, conditional
    Then c1 and c4 are invited to firm up

  @BM-4.2-priority
  Scenario: The larger conditional order is invited first, then the earlier
    When A enters c1: buy 500, mid peg, conditional
    And B enters c2: buy 1,000, mid peg, conditional
    And C enters c3: buy 1,000, mid peg, conditional
    And D enters c4: sell 500, mid peg, conditional
    Then c2 and c4 are invited to firm up
    When E enters c5: sell 500, mid peg, conditional
    Then c3 and c5 are invited to firm up

  @BM-4.2-agency
  Scenario: A large principal conditional order beside a small agency one
    When A enters c1: buy 1,000, mid peg, principal, conditional
    And B enters c2: buy 500, mid peg, conditional
    And D enters c3: sell 500, mid peg, conditional
    Then c2 and c3 are invited to firm up

  @BM-4.3-private
  Scenario: Neither side learns anything of the other
    When A enters c1: buy 5,000, mid peg, conditional
    And D enters c2: sell 1,200, mid peg, limit 60.05, conditional
    Then the invitation to c1 shows only its own buy of 5,000
    And the invitation to c2 shows only its own sell of 1,200

  @BM-4.5
  Scenario: A firm order draws an invitation only if it is flagged
    When A enters c1: buy 500, mid peg, conditional
    And D enters s1: sell 500, mid peg
    Then nobody is invited
    When E enters s2: sell 500, mid peg, open to conditional orders
    Then c1 is invited to firm up

  @BM-4.4
  Scenario: A firm-up after two seconds is late, and still trades
    When A enters c1: buy 500, mid peg, conditional
    And at 10:00:10, D enters c2: sell 500, mid peg, conditional
    And at 10:00:12, A enters b1: buy 500, mid peg, firming up c1
    And at 10:00:12.001, D enters s1: sell 500, mid peg, firming up c2
    Then b1 is not marked late
    And b1 buys 500 from s1

  @BM-4.7
  Scenario: Only a firm-up in time counts as an answer
    When D enters s1: sell 5,000, mid peg, open to conditional orders
    And A enters c1: buy 500, mid peg, conditional
    And A enters b1: buy 500, mid peg, firming up c1
    And A enters c2: buy 500, mid peg, conditional
    And A enters c3: buy 500, mid peg, conditional
    And 3 seconds pass
    And A enters b2: buy 500, mid peg, firming up c2
    And the operator asks for the firm-up rate of A
    And the operator asks for the firm-up rate of D
    Then A has answered 1 of 3 invitations in time
    And D has answered 0 of 0 invitations in time

  @BM-8.1
  Scenario: A cancelled conditional order is not invited
    When A enters c1: buy 500, mid peg, conditional
    And the client cancels c1
    And D enters c2: sell 500, mid peg, conditional
    Then 500 of c1 are cancelled
    And nobody is invited

  @BM-KIT-ids
  Scenario: A conditional order has no offset or display, and is not for the close
    When A enters c1: buy 500, mid peg, offset -0.05, conditional
    And A enters c2: buy 500, mid peg, displaying 200, conditional
    And A enters c3: buy 500, mid peg, on close, conditional
    Then c1, c2 and c3 are refused

  @BM-4.1
  Scenario: A conditional order with only a limit is pegged to the midpoint
    When A enters c1: buy 500, limit 60.15, conditional
    Then c1 is accepted

  @BM-4.3-invite
  Scenario: An order that does not admit the midpoint is not invited
    When D enters s1: sell 500, far peg, open to conditional orders
    And A enters c1: buy 500, mid peg, limit 60.05, conditional
    Then nobody is invited

  @BM-4.3-invite
  Scenario: An amendment can bring an invitation
    When A enters c1: buy 400, mid peg, conditional
    And D enters s1: sell 500, mid peg, minimum 500, open to conditional orders
    Then nobody is invited
    When c1 is amended to a total of 500
    Then c1 is invited to firm up

  @BM-4.3-private
  Scenario: An invitation for a firm contra tells nothing of it either
    Given the clients Lantau and Peak
    When Lantau enters s1: sell 7,300, limit 60.05, open to conditional orders
    And Peak enters c1: buy 12,500, mid peg, conditional
    Then the invitation to c1 shows only its own buy of 12,500
