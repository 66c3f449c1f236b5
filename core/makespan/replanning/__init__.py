"""From a plan and a time to the instance that is left."""
