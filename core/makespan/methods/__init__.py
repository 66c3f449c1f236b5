"""Methods: each combines programs and builders into an `Outcome`."""
