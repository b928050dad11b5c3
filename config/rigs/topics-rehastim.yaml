# IMUs that have ROS drivers of their own, on both shoes and one shank, and a RehaStim.
version: 1
sensors:
  - {driver: topic, topic: /imu_a/data, side: left, segment: foot, rate_hz: 100}
  - {driver: topic, topic: /imu_b/data, side: right, segment: foot, rate_hz: 100}
  - {driver: topic, topic: /imu_c/data, side: left, segment: shank, rate_hz: 100}
stimulator:
  device: sciencemode1
  port: /dev/fes-stimulator
