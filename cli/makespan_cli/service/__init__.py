"""The service's commands. Web, queue and database libraries are imported only inside them."""
