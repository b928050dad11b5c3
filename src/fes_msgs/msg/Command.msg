# The outputs wanted now. The guard decides what is given.
std_msgs/Header header  # Stamped by the sample that caused it. An old command starts nothing.
ChannelCommand[] channels  # Channels that are not listed are off.
