"""Where a shop stands at `now`, and how one plan relates to another."""
