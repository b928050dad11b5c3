# Everything that a controller may act on.
std_msgs/Header header  # Stamped by the sample, or by the tick that stands in for a missing one.
LegState[<=1] affected  # Empty while that foot's sensors are absent or silent.
LegState[<=1] unaffected
string activity  # rest, stand or walk
string bipedal_state  # none, or q0 to q4
uint32 steps  # Steps landed in turn since the walk began.
bool step_due  # The affected foot's swing, coming or under way, is a step of a walk.
string direction  # Of that swing: forward, backward, sideways or unknown.
string terrain  # Of the latest measured stride: level, up or down.
float64 stride_s  # The expected duration of a stride at the present pace.
float64 gci_percent  # The gait cycle index; NaN while it is not locked.
GaitEvent[] events  # Those announced since the previous state.
Stride[] strides
