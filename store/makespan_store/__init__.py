"""The service's state: settings, tables, and every change of a run."""
