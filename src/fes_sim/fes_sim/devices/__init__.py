"""Emulators of the serial devices, each on a pseudo-terminal."""
