"""Reading recordings, calibration, replay, validation and reports."""
