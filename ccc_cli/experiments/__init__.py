"""Labeled sets, folds, baselines and statistics."""
