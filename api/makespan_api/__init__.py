"""The HTTP API. It validates, stores and reads, and never solves."""
