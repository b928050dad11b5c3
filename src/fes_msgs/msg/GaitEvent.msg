# A border between stance and swing.
std_msgs/Header header  # Stamped at detected_s.
float64 time_s  # The best estimate of when it happened.
float64 detected_s  # When it was announced.
string side  # left or right
string kind  # heel_off, toe_off, initial_contact or foot_flat
