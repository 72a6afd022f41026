"""What every kind of book asks before two orders may cross."""
