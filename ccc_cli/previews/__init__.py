"""Small pictures of a photo, for the pages."""
