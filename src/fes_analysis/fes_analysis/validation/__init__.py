"""Comparing a recording's foot measures with optical markers."""
