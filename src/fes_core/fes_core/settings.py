"""Reading and writing the YAML files, whose every key is declared once as a pydantic field."""

from pathlib import Path
from typing import TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from fes_core.errors import InputError
from fes_core.output import whole_file


class Settings(BaseModel):
    """A frozen group of settings that refuses unknown keys and non-finite numbers."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Settings)


def load_settings(path: Path, model: type[S]) -> S:
    """Read a YAML file, or raise an InputError that names the key at fault."""
    try:
        return model.model_validate(yaml.safe_load(path.read_bytes()))
    except (OSError, yaml.YAMLError, ValidationError) as error:
        raise InputError(path, str(error), "Correct the file.") from error


def save_settings(path: Path, settings: Settings) -> None:
    """Write a YAML file that a person can read and edit."""
    with whole_file(path) as draft:
        text = yaml.safe_dump(settings.model_dump(mode="json"), sort_keys=False)
        draft.write_text(text, encoding="utf-8")
