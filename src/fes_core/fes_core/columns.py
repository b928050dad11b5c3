"""The names of the sensors' columns in a recording."""

from fes_core.samples import Segment, Side

TIME_COLUMN = "time_s"
IMU_COLUMNS = {
    (side, segment): tuple(
        f"{side}_{segment}_{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"
    )
    for side in Side
    for segment in Segment
}
PRESSURE_COLUMNS = {side: (f"{side}_heel", f"{side}_forefoot") for side in Side}
