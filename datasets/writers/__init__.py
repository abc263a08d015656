"""Writers of data files, one for each format."""
