# Profiles of this version must always load as they do now. Never edit this file.
version: 1
name: "007"
notes: An example, not a prescription.
affected: left
limits:
  max_current_ma: 40
  max_width_us: 350
  max_frequency_hz: 50
  electrode_area_cm2: 25
  min_rise_s: 0.05
  max_burst_s: 4
  min_rest_s: 0.1
control:
  controller: bipedal
  intensity: 0.9
  dorsiflexion: {channel: 1, current_ma: 28, width_us: 250, frequency_hz: 40}
  eversion: {channel: 2, current_ma: 22, width_us: 250, frequency_hz: 40}
  pattern:
    - muscle: hamstrings
      channel: 3
      current_ma: 35
      start_phase: pre_swing
      share: 0.8
      of: swing
      shape: [0.5, 1, 0.5]
      feedback: {heel_clearance_m: 0.2, gain: 0.3, integral_strides: 0.5, strength: 0.6}
  ramps: {rise_s: 0.12, extension_s: 0.1, fall_s: 0.2}
  terrain: {level: 1, up: 1, down: 0.7}
  reference: {source: unaffected, contact_pitch_deg: 12, roll_deg: -2}
  learning: {method: within_stride}
  assistance: {max_torque_nm: 5, max_slew_nm_s: 60, max_dorsiflexion_deg: 10}
  exercise: {on_s: 2, off_s: 5, ramp_s: 0.5, duration_s: 300}
detection: {contact: auto, direction: dtd, gci: auto, assist_first_step: false}
calibration:
  step_s: 0.8
  left:
    foot:
      up: [0.6, 0.0, 0.8]
      forward: [0.8, 0.0, -0.6]
      gyro_bias_deg_s: [0.2, -0.4, 0.1]
      toe_out_deg: 9
      toe_ahead_m: 0.11
      heel_behind_m: 0.16
      height_m: 0.07
    shank: {up: [1, 0, 0], forward: [0, 1, 0], gyro_bias_deg_s: [0, 0, 0]}
    heel: {unloaded: 3, peak: 180}
    forefoot: {unloaded: 5, peak: 140}
    swing_speed_m_s: 1.2
    trend_m_s2: 2.4
    still_rate_deg_s: 9
