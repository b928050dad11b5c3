"""The estimation node."""
