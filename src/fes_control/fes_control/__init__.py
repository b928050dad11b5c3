"""Triggers, patterns, learning controllers and orthosis assistance."""
