"""Files are written whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from normtrace_loaders.messages import InputError, Text


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Yields an empty file beside `path`, which is gone afterwards."""
    draft = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        draft.write_bytes(b"")
        yield draft
    except OSError as error:
        cause = Text(
            f"cannot be written ({error.strerror or error}). Check the folder and free space; close the file.",
            f"не записывается ({error.strerror or error}). Проверьте папку и место на диске; закройте файл.",
        )
        raise InputError(cause, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a draft that takes the place of `path` if the block succeeds."""
    with drafting(path) as draft:
        yield draft
        draft.replace(path)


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


def takes_any_text(stream: TextIO) -> bool:
    """A console or a pipe on Windows may have a code page that lacks most letters."""
    return (getattr(stream, "encoding", None) or "utf8").lower().replace("-", "") == "utf8"
