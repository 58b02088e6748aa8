"""Text files: encodings, labels and saved estimates."""
