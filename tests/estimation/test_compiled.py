import subprocess
import sys

KERNEL = """
from fes_estimation.compiled import kernel
from fes_trial.rule import (
    judge,
)

@kernel
def answer():
    return judge()

print(answer(), sum(answer.stats.cache_hits.values()))
"""
RULE = """
'''This text has lines that look like code:
import nothing, since it is prose;
from ... import nothing either.
'''
from fes_estimation.compiled import inner
from . import limits

@inner
def judge():
    return limits.THRESHOLD
"""


def test_a_kernel_is_compiled_again_when_any_source_that_it_uses_changes(tmp_path):
    package = tmp_path / "fes_trial"
    package.mkdir()
    for name, text in {"__init__": "", "track": KERNEL, "rule": RULE}.items():
        (package / f"{name}.py").write_text(text)

    def answer_and_cache_hits(threshold):
        (package / "limits.py").write_text(f"THRESHOLD = {threshold}")
        command = [sys.executable, "-B", "-m", "fes_trial.track"]
        return tuple(map(int, subprocess.check_output(command, cwd=tmp_path).split()))

    assert answer_and_cache_hits(1) == (1, 0)
    assert answer_and_cache_hits(1) == (1, 1)
    assert answer_and_cache_hits(100) == (100, 0)
    assert len(list(package.rglob("*.nbi"))) <= 1


def test_kernels_load_no_optional_library_yet_leave_them_to_others():
    code = """
import sys
from fes_estimation.estimator import warm_up
warm_up()
print(bool({"scipy.linalg", "coverage"} & sys.modules.keys()))
import coverage, scipy.linalg.cython_blas
print(scipy.linalg.det([[2.0]]))
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"False", b"2.0"]
