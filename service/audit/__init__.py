"""Checking every mixture in a folder."""
