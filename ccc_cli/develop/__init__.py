"""Pixels and a light in, pixels out."""
