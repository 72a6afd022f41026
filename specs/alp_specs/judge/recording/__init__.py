"""What a recording adds: outputs logged late, stale quotes, and facts that it does not hold."""
