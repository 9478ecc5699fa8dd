"""Which points are computed for a picture, and by which method."""
