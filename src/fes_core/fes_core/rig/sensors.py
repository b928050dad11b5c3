"""The sensors of a rig: which device is on which port, and where it is worn."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fes_core.errors import suggest
from fes_core.samples import Segment, Side
from fes_core.settings import Settings
from fes_core.signals import IMU_COLUMNS, PRESSURE_COLUMNS

TIME_COLUMNS_S = {"time_s": 1.0, "time_ms": 1e-3, "time_us": 1e-6}
COUNTER_COLUMN = "counter"
SKIPPED_COLUMN = "skip"


class Divider(Settings):
    """A force-sensitive resistor (FSR) in series with a fixed one, read where they meet."""

    full_scale: float = Field(4096, gt=0, description="What the input reads at the supply voltage.")
    fsr_to: Literal["supply", "ground"] = Field(
        "supply",
        description="Where the FSR's other leg goes. Load raises the reading with `supply`.",
    )


class _PlacedSensor(Settings):
    side: Side = Field(description="The leg that wears it.")
    segment: Segment = Field(Segment.FOOT, description="The part of the leg that wears it.")

    @property
    def imus(self) -> list[tuple[Side, Segment]]:
        return [(self.side, self.segment)]

    @property
    def pressures(self) -> list[Side]:
        return []


class _SerialSensor(Settings):
    port: str = Field(min_length=1, description="The serial port, such as /dev/ttyUSB0.")

    @property
    def source(self) -> str:
        return self.port


class Wt901Sensor(_PlacedSensor, _SerialSensor):
    """A WitMotion WT901 or JY901, with two FSRs on its analogue ports if wanted."""

    driver: Literal["wt901"] = Field(description="Chooses this kind of sensor.")
    baud: Literal[115200, 230400] = Field(115200, description="The speed to set it to, in bit/s.")
    rate_hz: Literal[50, 100, 200] = Field(100, description="The sample rate to ask it for.")
    heel_input: int | None = Field(
        None, ge=0, le=3, description="The analogue port of the heel's FSR: 0 for D0."
    )
    forefoot_input: int | None = Field(
        None, ge=0, le=3, description="The analogue port of the forefoot's FSR."
    )
    divider: Divider = Field(default_factory=Divider, description="How the FSRs are wired.")

    @property
    def pressures(self) -> list[Side]:
        return [] if self.heel_input is None else [self.side]

    @property
    def timed(self) -> bool:
        return False

    @model_validator(mode="after")
    def _has_both_fsrs_or_none(self) -> Self:
        inputs = {self.heel_input, self.forefoot_input}
        if inputs != {None} and len(inputs - {None}) != 2:
            raise ValueError("heel_input and forefoot_input need a port each, or both left out")
        return self


class LineSensor(_SerialSensor):
    """A home-built node that prints one line of numbers for each sample."""

    driver: Literal["line"] = Field(description="Chooses this kind of sensor.")
    baud: int = Field(115200, ge=9600, le=4_000_000, description="Its speed in bit/s.")
    rate_hz: float = Field(100, ge=50, le=1000, description="The rate at which it prints lines.")
    columns: tuple[str, ...] = Field(
        description="What each number is, named as in a CSV recording. Also `time_s`, `time_ms`, "
        "`time_us` or `counter` for the node's own clock, and `skip` for a number to ignore."
    )
    acc_unit: Literal["m/s2", "g"] = Field("m/s2", description="The unit of acceleration.")
    gyr_unit: Literal["rad/s", "deg/s"] = Field("rad/s", description="The unit of angular rate.")
    acc_scale: float = Field(1, gt=0, description="Units per count, if it prints raw counts.")
    gyr_scale: float = Field(1, gt=0, description="Units per count, if it prints raw counts.")
    crc: bool = Field(False, description="Each line ends in `*` and its CRC-16. Recommended.")
    divider: Divider | None = Field(
        None, description="How the FSRs are wired. Leave it out if the node prints loads."
    )

    @property
    def imus(self) -> list[tuple[Side, Segment]]:
        return [key for key, names in IMU_COLUMNS.items() if names[0] in self.columns]

    @property
    def pressures(self) -> list[Side]:
        return [side for side, names in PRESSURE_COLUMNS.items() if names[0] in self.columns]

    @property
    def timed(self) -> bool:
        """Whether each sample comes with the time at which it was taken."""
        return any(name in TIME_COLUMNS_S for name in self.columns)

    @model_validator(mode="after")
    def _has_whole_sensors(self) -> Self:
        groups = [*IMU_COLUMNS.values(), *PRESSURE_COLUMNS.values()]
        clocks = [*TIME_COLUMNS_S, COUNTER_COLUMN]
        known = [SKIPPED_COLUMN, *clocks, *(name for group in groups for name in group)]
        for name in self.columns:
            if name not in known:
                raise ValueError(f"the column '{name}' is unknown. {suggest(name, known)}")
            if name != SKIPPED_COLUMN and self.columns.count(name) > 1:
                raise ValueError(f"the column '{name}' is listed twice")
        for group in groups:
            missing = [name for name in group if name not in self.columns]
            if 0 < len(missing) < len(group):
                raise ValueError(f"columns lacks {', '.join(missing)}; a sensor needs all its own")
        if sum(name in clocks for name in self.columns) > 1:
            raise ValueError("columns has more than one clock; name all but one `skip`")
        if not self.imus and not self.pressures:
            raise ValueError("columns names no sensor")
        return self


class TopicSensor(_PlacedSensor):
    """An IMU whose own ROS driver publishes sensor_msgs/Imu."""

    driver: Literal["topic"] = Field(description="Chooses this kind of sensor.")
    topic: str = Field(
        pattern=r"^(/[A-Za-z_][A-Za-z0-9_]*)+$", description="The full name, such as /imu/data."
    )
    rate_hz: float = Field(100, ge=50, le=1000, description="The rate at which it publishes.")

    @property
    def source(self) -> str:
        return self.topic

    @property
    def timed(self) -> bool:
        return True


SerialSensor = Wt901Sensor | LineSensor
SensorSettings = Annotated[SerialSensor | TopicSensor, Field(discriminator="driver")]
