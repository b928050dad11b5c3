import pytest

from support.stimulators import bench_for, make_rig


@pytest.fixture
def bench(tmp_path, device):
    with bench_for(make_rig(tmp_path, device)) as bench:
        yield bench


@pytest.fixture
def armed(bench):
    bench.connect().arm()
    return bench
