"""The files that hold trained weights."""
