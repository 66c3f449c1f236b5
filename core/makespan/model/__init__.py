"""The data that moves through the engine: instances, options, schedules and results."""
