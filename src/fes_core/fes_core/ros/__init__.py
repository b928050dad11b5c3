"""What every node shares: topics, conversions, a base class and the executor loop."""
