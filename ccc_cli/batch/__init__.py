"""Find inputs, plan outputs, run workers, settle a series."""
