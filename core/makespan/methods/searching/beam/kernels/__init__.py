"""The compiled loops of the beam search. The source in this folder names their cache."""
