"""Reading instances from files."""
