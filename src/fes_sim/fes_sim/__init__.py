"""A simulated walker, muscle and devices."""
