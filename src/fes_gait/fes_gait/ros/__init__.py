"""The gait node."""
