"""What takes the place of the wearer: a simulated walker, or a recording."""
