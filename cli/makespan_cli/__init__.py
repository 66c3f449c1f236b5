"""The `makespan` command."""
