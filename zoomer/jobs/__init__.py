"""Long work that ends in a file."""
