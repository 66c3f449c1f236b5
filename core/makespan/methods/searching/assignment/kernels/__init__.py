"""The compiled loop of the breakout search. The source in this folder names its cache."""
