"""How fast `fes replay` is on one core, and whether its memory grows with the recording.

Each replay is the real command in a process of its own, from start-up and calibration to the
written tables. The recording is a simulated walk with an IMU and pressure on both feet at 100 Hz.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

WALK_S = 120
RATE_HZ = 100


class Cost(NamedTuple):
    """What one process took."""

    wall_s: float
    cpu_s: float
    peak_mb: float


def write_recording(path: Path, minutes: float) -> None:
    """Write one simulated walk again and again, with its standing at either end."""
    import numpy as np

    from fes_core.samples import Side
    from fes_sim import simulate

    walk = simulate("walk", affected=Side.LEFT, sensors=("foot", "pressure"), walk_s=WALK_S)
    columns = walk.signals.columns()
    values = np.column_stack(list(columns.values())[1:]).round(4).tolist()
    rows = [",".join(map(str, row)) for row in values]
    with path.open("w") as file:
        print(*columns, sep=",", file=file)
        count = round(minutes * 60 * RATE_HZ)
        file.writelines(f"{i / RATE_HZ},{rows[i % len(rows)]}\n" for i in range(count))


def replay(folder: Path, minutes: float) -> Cost:
    """Replay a recording of this length, and check that it was walked and assisted."""
    recording, out = folder / "walk.csv", folder / "out"
    # A child's peak memory starts at its parent's, so the parent stays small.
    with ProcessPoolExecutor(1) as writer:
        writer.submit(write_recording, recording, minutes).result()
    options = ["--affected", "left", "--out", str(out), "--no-report"]
    start_s = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "fes_bringup", "replay", str(recording), *options],
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    cost = Cost(
        time.perf_counter() - start_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    )
    if status:
        sys.exit("The replay failed.")
    summary = json.loads((out / "summary.json").read_text())
    if summary["duration_s"] < minutes * 60 - 1 or summary["assisted_swings"] < minutes * 20:
        sys.exit("The replay did not follow the whole walk.")
    return cost


def main() -> None:
    """Print the table, then the JSON."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--long", action="store_true", help="compare ten hours with one, not one with six minutes"
    )
    lengths = (60, 600) if parser.parse_args().long else (6, 60)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"{'minutes':>8}{'wall s':>9}{'CPU s':>9}{'x real time':>13}{'peak MB':>9}")
    costs = {}
    with TemporaryDirectory() as folder:
        replay(Path(folder), 1)  # Compiles the kernels, if they are not cached yet.
        for minutes in lengths:
            wall_s, cpu_s, peak_mb = costs[minutes] = replay(Path(folder), minutes)
            print(
                f"{minutes:8}{wall_s:9.1f}{cpu_s:9.1f}{minutes * 60 / wall_s:13.0f}{peak_mb:9.0f}"
            )
    short, long = costs.values()
    figures = {
        "times_real_time": round(3600 / costs[60].wall_s),
        "times_real_time_cpu": round(3600 / costs[60].cpu_s),
        "memory_ratio": round(long.peak_mb / short.peak_mb, 3),
        "memory_minutes": lengths,
        "peak_mb": round(long.peak_mb),
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
