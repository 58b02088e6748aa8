"""RAW files: LibRaw, DNG tags, makers' quirks and sensor levels."""
