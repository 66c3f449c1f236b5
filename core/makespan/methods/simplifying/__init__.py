"""Once the value is found: fewer preemptions, and fewer changes against the previous plan."""
