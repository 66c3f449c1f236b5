"""Writing results and instances as files, tables and charts."""
