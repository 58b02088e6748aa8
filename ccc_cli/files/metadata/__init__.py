"""Read, filter and write what describes a picture."""
