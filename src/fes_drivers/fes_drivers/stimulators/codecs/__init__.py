"""The bytes of Hasomed's ScienceMode protocols. Nothing here touches a port or a clock.

Only host-timed commands can be encoded: in a device-timed mode a stimulator outlives its host.
"""
