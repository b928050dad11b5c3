import pytest

from fes_core.errors import InputError
from fes_core.profile import Profile
from fes_core.profile.revising import revise_stimulation
from fes_core.settings import load_settings

STARTED = Profile(affected="left")
DERIVED = STARTED.control.model_copy(update={"intensity": 0.5})


def test_other_edits_are_kept(tmp_path):
    path = tmp_path / "profile.yaml"
    path.write_text("affected: left\nnotes: uses a stick\n")
    revise_stimulation(path, STARTED, DERIVED, None)
    saved = load_settings(path, Profile)
    assert (saved.notes, saved.control) == ("uses a stick", DERIVED)


def test_a_current_that_was_lowered_meanwhile_is_not_restored(tmp_path):
    path = tmp_path / "profile.yaml"
    path.write_text("affected: left\ncontrol: {dorsiflexion: {current_ma: 12}}\n")
    with pytest.raises(InputError, match="edited meanwhile"):
        revise_stimulation(path, STARTED, DERIVED, None)
    assert load_settings(path, Profile).control.dorsiflexion.current_ma == 12
