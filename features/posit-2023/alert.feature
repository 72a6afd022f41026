Feature: Alert crosses
  Alert tells the pool how many orders to expect for a cross, and until when.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT23-4.1-only
  Scenario: An Alert order does not meet the continuous book
    When D enters s1: sell 1,000, mid peg
    And alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s2: sell 500, mid peg, immediate or cancel
    Then nothing trades
    When E enters s3: sell 500, mid peg, for alert x1
    Then b1 buys 500 from s3
    And s1 does not trade

  @POSIT23-4.1-only
  Scenario: Orders for different alerts do not meet
    When alert x1 expects 1 buy and 0 sells until 10:01
    And alert x2 expects 1 buy and 1 sell until 10:01
    And D enters s1: sell 500, mid peg, for alert x2
    And A enters b1: buy 500, mid peg, for alert x1
    Then nothing trades

  @POSIT23-4.1-only
  Scenario: An order is refused unless its alert is open
    When A enters b1: buy 500, mid peg, for alert x1
    Then b1 is refused
    When alert x1 expects 2 buys and 1 sell until 10:01
    And at 10:00:59.999, A enters b2: buy 500, mid peg, for alert x1
    Then b2 is accepted
    When at 10:01, B enters b3: buy 500, mid peg, for alert x1
    Then b3 is refused

  @POSIT23-4.1-count
  Scenario: The cross waits for the last expected order
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And XYZ is quoted 60.05 to 60.15
    Then nothing trades
    When E enters s2: sell 500, mid peg, for alert x1
    Then b1 trades 1,000 at 60.10

  @POSIT23-4.1-count
  Scenario: Lowering the count completes the alert
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 500, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then nothing trades
    When alert x1 expects 1 buy and 1 sell until 10:01
    Then b1 buys 500 from s1

  @POSIT23-4.1-retry
  Scenario: A cross held up by a limit is tried at each quote
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 500, mid peg, limit 60.05, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And XYZ is quoted 60.05 to 60.15
    Then nothing trades
    And b1 has 500 open
    When XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @POSIT23-4.1-return
  Scenario: What the cross leaves goes back at once
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then b1 buys 500 from s1
    And 300 of b1 are cancelled

  @POSIT23-4.1-return
  Scenario: An order that found no contra goes back when the timer ends
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And the time is 10:00:59.999
    Then b1 has 800 open
    When the time is 10:01
    Then 800 of b1 are cancelled

  @POSIT23-4.1-timer
  Scenario: The timer ends with one expected order missing
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And the time is 10:01
    Then nothing is left of b1 or s1
    And if POSIT23-4.1-timer is read as cross, b1 buys 500 from s1
    And if POSIT23-4.1-timer is read as no_cross, nothing trades

  @POSIT23-4.1-hold
  Scenario: Every order is marketable, but a minimum stops the cross
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, minimum 1,000, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then nothing trades
    And if POSIT23-4.1-hold is read as hold, b1 has 1,000 open
    And if POSIT23-4.1-hold is read as return, nothing is left of b1 or s1
    When the time is 10:01
    Then nothing is left of b1 or s1

  @POSIT23-4.1-notional
  Scenario Outline: A cap of HKD <cap> at a price of 60.10
    Given client A: Alert orders capped at HKD <cap>
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s1: sell 1,000, mid peg, for alert x1
    Then b1 buys <shares> from s1 at 60.10

    Examples:
      | cap    | shares |
      | 30,050 | 500    |
      | 30,049 | 400    |

  @POSIT23-4.1-aggregate
  Scenario: A common minimum applies to the aggregated order
    Given client A: Alert orders aggregated
    When alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 600, mid peg, minimum 600, for alert x1
    And A enters b2: buy 600, mid peg, minimum 600, for alert x1
    And D enters s1: sell 800, mid peg, for alert x1
    Then b1 and b2 trade 800 between them

  @POSIT23-4-minimum @POSIT23-4.1-aggregate
  Scenario: Without aggregation each Alert order keeps its own minimum
    When alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 600, mid peg, minimum 600, for alert x1
    And A enters b2: buy 600, mid peg, minimum 600, for alert x1
    And D enters s1: sell 800, mid peg, for alert x1
    Then b1 and b2 trade 600 between them

  @POSIT23-2.4-lunch
  Scenario: At lunch only Alert orders cross, and only at the midpoint
    Given the day starts at 12:30
    When B enters b1: buy 500, far peg
    And E enters s1: sell 500, far peg
    And alert x1 expects 1 buy and 1 sell until 12:31
    And A enters b2: buy 500, far peg, for alert x1
    And D enters s2: sell 500, far peg, for alert x1
    Then b2 buys 500 from s2 at 60.10
    And b1 and s1 do not trade

  @POSIT23-2.4-lunch
  Scenario: At lunch an Alert order that cannot reach the midpoint waits
    Given the day starts at 12:30
    When alert x1 expects 1 buy and 1 sell until 12:31
    And A enters b1: buy 500, near peg, for alert x1
    And D enters s1: sell 500, far peg, for alert x1
    Then nothing trades

  @POSIT23-4.1-notional
  Scenario: A seller's cap binds too
    Given client D: Alert orders capped at HKD 30,050
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s1: sell 1,000, mid peg, for alert x1
    Then b1 buys 500 from s1 at 60.10

  @POSIT23-4.1-notional
  Scenario: A cap on Alert orders does not bind the client's other orders
    Given client A: Alert orders capped at HKD 10,000
    When A enters b1: buy 1,000, mid peg
    And D enters s1: sell 1,000, mid peg
    Then b1 buys 1,000 from s1

  @POSIT23-5.4-halt @POSIT23-2.4-lunch
  Scenario: A halt stops a lunch-time cross
    Given the day starts at 12:30
    When alert x1 expects 1 buy and 1 sell until 12:31
    And A enters b1: buy 500, mid peg, for alert x1
    And the exchange halts XYZ
    And D enters s1: sell 500, mid peg, for alert x1
    Then nothing trades

  @POSIT23-4.1-only
  Scenario: An alert that has ended is not opened again
    When alert x1 expects 1 buy and 1 sell until 10:01
    And the time is 10:02
    And alert x1 expects 1 buy and 1 sell until 10:03
    And A enters b1: buy 500, mid peg, for alert x1
    Then b1 is refused
