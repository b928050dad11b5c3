# Rigs of this version must always load as they do now. Never edit this file.
version: 1
emulated: none
sensors:
  - driver: wt901
    port: /dev/ttyUSB0
    baud: 230400
    side: left
    segment: foot
    rate_hz: 200
    heel_input: 0
    forefoot_input: 1
    divider: {full_scale: 4095, fsr_to: ground}
  - driver: line
    port: /dev/ttyACM0
    baud: 460800
    rate_hz: 100
    columns: [time_ms, right_heel, right_forefoot, skip]
    acc_unit: g
    gyr_unit: deg/s
    acc_scale: 0.5
    gyr_scale: 0.25
    crc: true
  - {driver: topic, topic: /imu/data, side: right, segment: foot, rate_hz: 400}
stimulator:
  device: trigger
  port: /dev/ttyUSB1
  trigger: {line: dtr, stimulate_when: asserted, channel: 1}
orthosis:
  command_topic: /ankle_controller/commands
  state_topic: /joint_states
  joint: ankle
  sign: -1
  neutral_deg: 4
