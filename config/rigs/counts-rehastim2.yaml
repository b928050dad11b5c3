# A home-built node on each shoe that prints a counter and raw 16-bit counts, and a RehaStim 2.
version: 1
sensors:
  - driver: line
    port: /dev/fes-left-foot
    columns: [
      counter,
      left_foot_acc_x, left_foot_acc_y, left_foot_acc_z,
      left_foot_gyr_x, left_foot_gyr_y, left_foot_gyr_z,
    ]
    acc_unit: g
    acc_scale: 0.00048828  # 16 g / 32768
    gyr_unit: deg/s
    gyr_scale: 0.061035  # 2000 deg/s / 32768
  - driver: line
    port: /dev/fes-right-foot
    columns: [
      counter,
      right_foot_acc_x, right_foot_acc_y, right_foot_acc_z,
      right_foot_gyr_x, right_foot_gyr_y, right_foot_gyr_z,
    ]
    acc_unit: g
    acc_scale: 0.00048828
    gyr_unit: deg/s
    gyr_scale: 0.061035
stimulator:
  device: sciencemode2
  port: /dev/fes-stimulator
