"""What is on disk: measurements, model files, units and the bundled published data."""
