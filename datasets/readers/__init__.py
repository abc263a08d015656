"""One reader for each file format, chosen by content."""
