"""Sensors in; stimulators out; the guard."""
