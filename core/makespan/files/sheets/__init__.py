"""Gets rows of cells out of CSV, workbooks and frames. What they mean is left to `tables`."""
