"""Filters, mounting, orientation, foot path and the gait cycle index."""
