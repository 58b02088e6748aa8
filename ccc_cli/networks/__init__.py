"""The small networks: what they are told about each pixel, and their layers."""
