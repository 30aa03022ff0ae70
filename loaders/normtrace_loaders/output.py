"""Files are written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from normtrace_loaders.messages import InputError, Text


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft beside `path`, which takes its place if the block succeeds."""
    draft = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        draft.write_bytes(b"")
        yield draft
        draft.replace(path)
    except OSError as error:
        cause = Text(
            f"cannot be written ({error.strerror or error}). Check the folder, and close the file if it is open.",
            f"не записывается ({error.strerror or error}). Проверьте папку и закройте файл, если он открыт.",
        )
        raise InputError(cause, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


def keep_apart(output: Path, *inputs: Path | None) -> None:
    if output.exists() and any(path and path.exists() and path.samefile(output) for path in inputs):
        cause = Text(
            "the output would overwrite an input. Choose another name.",
            "результат затёр бы исходный файл. Выберите другое имя.",
        )
        raise InputError(cause, str(output))
