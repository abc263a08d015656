"""The validation service and its page."""
