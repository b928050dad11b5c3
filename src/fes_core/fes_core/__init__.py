"""Sample and event types, the profile, the rig, and what all nodes share."""

__version__ = "0.1.0"
