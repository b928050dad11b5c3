"""Sensors in; stimulators and the orthosis out; the guard."""
