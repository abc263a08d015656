"""Every number that can change a verdict, each with its reason."""
