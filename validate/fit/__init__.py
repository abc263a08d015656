"""Fits of pure isotherms and of excess models."""
