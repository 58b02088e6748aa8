"""Scripts for developers: run them as `python -m tools.NAME`, or through make."""
