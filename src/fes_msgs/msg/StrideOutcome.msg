# What one stride of the affected foot cost and achieved.
float64 contact_s  # That of the Stride which this belongs to.
float64 charge_uc  # One phase's charge, summed over the pulses of every channel.
float64 pitch_error_rad  # RMS over the swing against the reference; NaN for an unusual stride.
float64 roll_error_rad
bool learned  # The stride changed what the next will be given.
