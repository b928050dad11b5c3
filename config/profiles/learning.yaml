# One channel that learns to swing the foot as the other foot swings.
# The prescription is the ceiling: the most that the person tolerates.
version: 1
affected: left
control:
  dorsiflexion: {channel: 1, current_ma: 30, width_us: 300, frequency_hz: 40}
  reference: {source: unaffected}
  learning: {method: within_stride}
