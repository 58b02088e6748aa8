"""The self-contained pages of `evaluate` and `info`."""
