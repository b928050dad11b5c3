import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_each_hazard_names_a_test_that_exists():
    source = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    hazards = (ROOT / "docs/safety.md").read_text().partition("## Hazards")[2]
    cells = set(re.findall(r"^\| .* \| (.*) \|$", hazards, re.MULTILINE)) - {"Test"}
    assert len(cells) > 20
    for cell in cells:
        names = re.findall(r"`(\w+)`", cell)
        assert names or "benchmark" in cell
        assert [name for name in names if f"def test_{name}(" not in source] == []
