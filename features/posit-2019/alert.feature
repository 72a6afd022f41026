Feature: Alert crosses
  Alert tells the pool how many orders to expect for a cross, and until when.

  Background:
    Given the stock XYZ with a board lot of 100
    And the clients A, B, C, D and E
    And XYZ is quoted 60.00 to 60.20

  @POSIT19-5-alert-only
  Scenario: An Alert order does not meet the continuous book
    Given resting orders of 5,000 or more join Alert crosses
    When D enters s1: sell 1,000, mid peg
    And alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s2: sell 500, mid peg, immediate or cancel
    Then nothing trades
    When E enters s3: sell 500, mid peg, for alert x1
    Then b1 buys 500 from s3
    And s1 does not trade

  @POSIT19-5-alert-only
  Scenario: Orders for different alerts do not meet
    When alert x1 expects 1 buy and 0 sells until 10:01
    And alert x2 expects 1 buy and 1 sell until 10:01
    And D enters s1: sell 500, mid peg, for alert x2
    And A enters b1: buy 500, mid peg, for alert x1
    Then nothing trades

  @POSIT19-5-alert-only
  Scenario: An order is refused unless its alert is open
    When A enters b1: buy 500, mid peg, for alert x1
    Then b1 is refused
    When alert x1 expects 2 buys and 1 sell until 10:01
    And at 10:00:59.999, A enters b2: buy 500, mid peg, for alert x1
    Then b2 is accepted
    When at 10:01, B enters b3: buy 500, mid peg, for alert x1
    Then b3 is refused

  @POSIT19-5-alert-count
  Scenario: The cross waits for the last expected order
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And XYZ is quoted 60.05 to 60.15
    Then nothing trades
    When E enters s2: sell 500, mid peg, for alert x1
    Then b1 trades 1,000 at 60.10

  @POSIT19-5-alert-count
  Scenario: Lowering the count completes the alert
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 500, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then nothing trades
    When alert x1 expects 1 buy and 1 sell until 10:01
    Then b1 buys 500 from s1

  @POSIT19-5-alert-retry
  Scenario: A cross held up by a limit is tried at each quote
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 500, mid peg, limit 60.05, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And XYZ is quoted 60.05 to 60.15
    Then nothing trades
    And b1 has 500 open
    When XYZ is quoted 60.00 to 60.10
    Then b1 buys 500 from s1 at 60.05

  @POSIT19-5-alert-return
  Scenario: What the cross leaves goes back at once
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then b1 buys 500 from s1
    And 300 of b1 are cancelled

  @POSIT19-5-alert-return
  Scenario: An order that found no contra goes back when the timer ends
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And the time is 10:00:59.999
    Then b1 has 800 open
    When the time is 10:01
    Then 800 of b1 are cancelled

  @POSIT19-5-alert-timer
  Scenario: The orders that came are crossed when the timer ends
    When alert x1 expects 1 buy and 2 sells until 10:01
    And A enters b1: buy 800, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And the time is 10:00:59.999
    Then nothing trades
    When the time is 10:01
    Then b1 buys 500 from s1
    And nothing is left of b1

  @POSIT19-5-alert-hold
  Scenario: Every order is marketable, but a minimum stops the cross
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, minimum 1,000, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    Then nothing trades
    And if POSIT19-5-alert-hold is read as hold, b1 has 1,000 open
    And if POSIT19-5-alert-hold is read as return, nothing is left of b1 or s1
    When the time is 10:01
    Then nothing is left of b1 or s1

  @POSIT19-5-alert-resting
  Scenario: Only resting orders that reach the threshold join the cross
    Given resting orders of 5,000 or more join Alert crosses
    When D enters s1: sell 5,000, mid peg
    And E enters s2: sell 4,900, mid peg
    And alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 20,000, mid peg, for alert x1
    And C enters s3: sell 1,000, mid peg, for alert x1
    Then b1 trades 6,000
    And s1 trades 5,000
    And s2 does not trade

  @POSIT19-5-alert-notional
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

  @POSIT19-5-alert-aggregate
  Scenario: A common minimum applies to the aggregated order
    Given client A: Alert orders aggregated
    When alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 600, mid peg, minimum 600, for alert x1
    And A enters b2: buy 600, mid peg, minimum 600, for alert x1
    And D enters s1: sell 800, mid peg, for alert x1
    Then b1 and b2 trade 800 between them

  @POSIT19-5-minimum @POSIT19-5-alert-aggregate
  Scenario: Without aggregation each Alert order keeps its own minimum
    When alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 600, mid peg, minimum 600, for alert x1
    And A enters b2: buy 600, mid peg, minimum 600, for alert x1
    And D enters s1: sell 800, mid peg, for alert x1
    Then b1 and b2 trade 600 between them

  @POSIT19-6-alert-threshold
  Scenario Outline: A sale of <sold> gives the smaller order a share worth USD <worth>
    When XYZ is quoted 7.79 to 7.81
    And alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 200,000, mid peg, minimum 150,000, for alert x1
    And B enters b2: buy 100,000, mid peg, for alert x1
    And D enters s1: sell <sold>, mid peg, for alert x1
    Then b1 trades <larger>
    And b2 trades <smaller>

    Examples:
      | sold    | worth  | larger  | smaller |
      | 150,000 | 50,000 | 150,000 | 0       |
      | 150,300 | 50,100 | 0       | 100,000 |

  @POSIT19-5-alert-notional
  Scenario: A seller's cap binds too
    Given client D: Alert orders capped at HKD 30,050
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b1: buy 1,000, mid peg, for alert x1
    And D enters s1: sell 1,000, mid peg, for alert x1
    Then b1 buys 500 from s1 at 60.10

  @POSIT19-5-alert-resting
  Scenario: The threshold looks at what is still open
    Given resting orders of 5,000 or more join Alert crosses
    When D enters s1: sell 5,000, mid peg
    And B enters b1: buy 100, mid peg
    Then b1 buys 100 from s1
    When alert x1 expects 1 buy and 1 sell until 10:01
    And A enters b2: buy 20,000, mid peg, for alert x1
    And C enters s2: sell 1,000, mid peg, for alert x1
    Then b2 buys 1,000 from s2
    And s1 does not trade

  @POSIT19-6-hours
  Scenario: Alert orders do not cross at lunch
    Given the day starts at 12:30
    When alert x1 expects 1 buy and 1 sell until 12:31
    And A enters b1: buy 500, mid peg, for alert x1
    And D enters s1: sell 500, mid peg, for alert x1
    And the time is 12:31
    Then nothing trades

  @POSIT19-6-alert-threshold
  Scenario: A share that is worth less than a dollar over USD 50,000 is protected
    Given USD 1 is HKD 7.7999
    When XYZ is quoted 7.79 to 7.81
    And alert x1 expects 2 buys and 1 sell until 10:01
    And A enters b1: buy 200,000, mid peg, minimum 150,000, for alert x1
    And B enters b2: buy 100,000, mid peg, for alert x1
    And D enters s1: sell 150,000, mid peg, for alert x1
    Then b1 does not trade
    And b2 trades 100,000

  @POSIT19-5-remainder @POSIT19-5-alert-resting
  Scenario: What an Alert cross leaves of a resting order can meet a smaller contra at once
    Given resting orders of 5,000 or more join Alert crosses
    When A enters b1: buy 5,000, mid peg, minimum 3,000
    And D enters s1: sell 1,000, mid peg
    And alert x1 expects 1 buy and 1 sell until 10:01
    And B enters b2: buy 500, near peg, for alert x1
    And E enters s2: sell 4,000, mid peg, for alert x1
    Then b1 buys 4,000 from s2
    And b1 buys 1,000 from s1

  @POSIT19-5-alert-only
  Scenario: An alert that has ended is not opened again
    When alert x1 expects 1 buy and 1 sell until 10:01
    And the time is 10:02
    And alert x1 expects 1 buy and 1 sell until 10:03
    And A enters b1: buy 500, mid peg, for alert x1
    Then b1 is refused
