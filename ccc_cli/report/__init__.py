"""Results as records, and as self-contained HTML pages."""
