"""Outputs that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fes_core.errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which becomes `path` if the block succeeds."""
    with whole_folder(path.parent) as folder:
        yield folder / path.name


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """Yield a draft folder, whose files move into `path` if the block succeeds."""
    home = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
    draft = home / f".draft-{os.urandom(6).hex()}"
    try:
        draft.mkdir()
        yield draft
        path.mkdir(parents=True, exist_ok=True)
        for file in draft.iterdir():
            file.replace(path / file.name)
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(path, cause, "Choose a writable place with free space.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
