"""Tests of a model, one file each."""
