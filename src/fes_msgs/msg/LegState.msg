# One leg's place in its cycle.
FootState foot
string phase  # foot_flat, pre_swing, initial_swing, mid_swing, terminal_swing or loading
float64 phase_start_s
string direction  # Of the swing under way, else of the last one.
float64 toe_off_s  # Predicted in pre-swing, else the latest; NaN before the first.
float64 contact_s  # Predicted in pre-swing and swing, else the latest; NaN before the first.
