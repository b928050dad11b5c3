# One biphasic pulse that the stimulator was given.
std_msgs/Header header  # When it was sent to the device.
int32 channel  # Counted from 1.
float64 current_ma
float64 width_us  # Of one phase.
