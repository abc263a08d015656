"""The ways in: command line, batch audit and HTTP."""
