"""Sensors in: a codec for each protocol, and what turns any of them into trusted samples."""
