import pytest

from support.browser import chromium
from support.console import scripted_console


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def profile_path(tmp_path):
    path = tmp_path / "person.yaml"
    path.write_text("affected: left\nname: <b>Ann</b>\ncontrol: {intensity: 0.4}\n")
    return path


@pytest.fixture
def console(profile_path):
    with scripted_console(profile_path) as client:
        yield client
