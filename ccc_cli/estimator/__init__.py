"""From evidence to one light. Arrays in, arrays out: no paths, no printing."""
