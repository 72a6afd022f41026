Feature: The guideline's worked examples
  Instinet Pacific Limited, BlockMatch Asia Hong Kong Guidelines, 2020, section 7.2. Each outcome
  starts from the same two conditional orders. The guideline gives no prices, so the quote is the
  kit's.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20
    And A enters c1: buy 500,000, mid peg, conditional
    And D enters c2: sell 250,000, mid peg, conditional

  @BM-4.3-invite @BM-4.4 @worked-example
  Scenario: Firm-up outcome 1: both firm up in their first size
    Then c1 and c2 are invited to firm up
    When A enters b1: buy 500,000, mid peg, firming up c1
    And D enters s1: sell 250,000, mid peg, firming up c2
    Then the fills are as printed:
      | order | traded  | price |
      | b1    | 250,000 | 60.10 |
      | s1    | 250,000 | 60.10 |

  @BM-4.4 @BM-4.3-invite @worked-example
  Scenario: Firm-up outcome 2: the seller firms up for more
    Then c1 and c2 are invited to firm up
    When A enters b1: buy 500,000, mid peg, firming up c1
    And D enters s1: sell 400,000, mid peg, firming up c2
    Then the fills are as printed:
      | order | traded  | price |
      | b1    | 400,000 | 60.10 |
      | s1    | 400,000 | 60.10 |

  @BM-4.4 @BM-4.3-invite @worked-example
  Scenario: Firm-up outcome 3: the buyer firms up for less
    The guideline leaves the quantity out. It is the smaller of the two firm orders.

    Then c1 and c2 are invited to firm up
    When A enters b1: buy 200,000, mid peg, firming up c1
    And D enters s1: sell 250,000, mid peg, firming up c2
    Then the fills are as printed:
      | order | traded  | price |
      | b1    | 200,000 | 60.10 |
      | s1    | 200,000 | 60.10 |

  @BM-4.1 @BM-4.3-invite @worked-example
  Scenario: Firm-up outcome 4: the seller does not answer
    The buyer's firm order meets whatever rests in the limit book. Its size here is the kit's.

    Then c1 and c2 are invited to firm up
    When E enters s1: sell 100,000, mid peg
    And A enters b1: buy 500,000, mid peg, firming up c1
    Then the fills are as printed:
      | order | traded  | price |
      | b1    | 100,000 | 60.10 |
      | s1    | 100,000 | 60.10 |
      | c2    | 0       |       |

  @BM-4.1 @BM-4.3-invite @worked-example
  Scenario: Firm-up outcome 5: neither answers
    When 3 seconds pass
    Then c1 and c2 are invited to firm up
    And the fills are as printed:
      | order | traded |
      | c1    | 0      |
      | c2    | 0      |
