"""The compiled loops of the search. They import no compiler, and Python can run them too."""
