"""Losses, optimizers and recipes: examples in, a model out."""
