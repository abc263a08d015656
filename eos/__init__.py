"""The gas: which substance a name means, and its fugacity and density."""
