"""Outputs that appear whole or not at all."""

import errno
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from fes_core.errors import InputError

BAG_FOLDER = "bag"  # Within a run's folder.


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a draft to write, which becomes `path` if the block succeeds.

    A link is followed, and a file that is replaced keeps its permissions.
    """
    with _writing(path):
        target = Path(os.path.realpath(path))
        _check_replaceable(target)
        with whole_folder(target.parent) as folder:
            yield folder / target.name
            if target.exists():
                shutil.copymode(target, folder / target.name)


@contextmanager
def whole_folder(path: Path, replacing: Collection[str] = ()) -> Iterator[Path]:
    """Yield a draft folder, whose files move into `path` if the block succeeds.

    Args:
        path: The folder, which may exist and hold other files.
        replacing: Names that are removed from it unless the draft has them anew.
    """
    with _writing(path):
        home = next(folder for folder in (path, *path.absolute().parents) if folder.exists())
        draft = home / f".draft-{os.urandom(6).hex()}"
        try:
            draft.mkdir()
            yield draft
            names = sorted(file.name for file in draft.iterdir())
            for name in (*names, *replacing):
                _check_replaceable(path / name)
            path.mkdir(parents=True, exist_ok=True)
            for name in replacing:
                (path / name).unlink(missing_ok=True)
            for name in names:
                (draft / name).replace(path / name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def refuse_to_replace(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Raise an InputError if an output is one of the inputs, under any name."""
    existing = [output for output in outputs if os.path.exists(output)]  # noqa: PTH110 (never raises)
    for source in inputs:
        for output in existing:
            if source.exists() and output.samefile(source):
                raise InputError(output, "is an input, and would be lost", "Choose another --out.")


def _check_replaceable(path: Path) -> None:
    if path.exists() and not path.is_file():
        raise OSError(errno.EEXIST, f"{path.name} is a folder or a device")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(path, cause, "Choose a writable place with free space.") from error
