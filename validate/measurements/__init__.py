"""Rows as fugacities and absolute loadings, with their covariances and their shapes."""
