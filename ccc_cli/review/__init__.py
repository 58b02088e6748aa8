"""The review page, as a file or from a local server. Its scripts and styles are in `assets`."""
