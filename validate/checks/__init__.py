"""Consistency tests of measurements, one file each."""
