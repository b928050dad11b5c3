"""The P24. At the low level it is a RehaMove3 with a second connector."""

from fes_drivers.stimulators.sciencemode3 import RehaMove3


class P24(RehaMove3):
    """Its maker states that it is no medical device, and not meant for medical use on people."""

    name = "P24 (ScienceMode 4)"
    channel_count = 8


create = P24.create
