"""The control node and the orthosis node."""
