"""Jobs that wait for one another, share resources, take several members or have pinned starts."""
