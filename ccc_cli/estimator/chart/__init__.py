"""Find a 24-patch color chart, and read the light from its grays."""

from .finder import Chart, find_chart

__all__ = ["Chart", "find_chart"]
