# The state of the guard and the device behind it.
std_msgs/Header header
bool armed
bool connected  # The device answers.
bool simulated  # The device is an emulator, so no current can flow.
string device  # The driver's name in the rig.
string fault  # The emergency stop or device fault that is latched until the next arm; else empty.
string reason  # Why the guard gives less than is commanded; else empty.
ChannelCommand[] channels  # What the guard lets through.
