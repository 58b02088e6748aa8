"""Whose file holds a name: fingerprints, stamps, names, locks, and writing whole or not at all."""
