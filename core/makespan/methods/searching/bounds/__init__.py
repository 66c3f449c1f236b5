"""Lower bounds from relaxations, for what the exact method cannot express."""
