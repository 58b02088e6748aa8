"""Small pictures of a photo, for the review page."""
