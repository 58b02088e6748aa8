"""The review page of `predict` and `correct`. Its scripts and styles are in `assets`."""
