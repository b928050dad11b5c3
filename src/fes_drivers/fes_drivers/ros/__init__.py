"""The nodes that hold the sensors and the stimulator."""
