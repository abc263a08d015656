"""The tests of data, one file for each law."""
