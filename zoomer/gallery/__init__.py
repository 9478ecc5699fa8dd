"""Many pictures at once: the gallery's web page, contact sheets and swatches."""
