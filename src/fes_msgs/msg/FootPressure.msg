# The load under one foot, in any unit that grows with load. Calibration finds the scale.
std_msgs/Header header
float64 heel
float64 forefoot
