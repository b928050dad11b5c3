"""Making named tuples at the sample rate."""

# Given a named tuple's class and all its fields, it is twice as fast as that class's constructor.
make_record = tuple.__new__
