"""The routes, a module for each resource. Their docstrings are the text of `/docs`."""
