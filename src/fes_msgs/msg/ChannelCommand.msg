# A train of biphasic pulses on one output.
int32 channel  # Counted from 1.
float64 current_ma
float64 width_us  # Of one phase.
float64 frequency_hz
