"""Camera matrices, color spaces and temperature. Arrays in, arrays out."""
