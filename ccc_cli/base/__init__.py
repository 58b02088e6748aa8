"""What every room uses: array types, errors and sampling."""
