"""The one place where bytes become text."""

import codecs
from pathlib import Path

from normtrace_loaders.messages import InputError, Text

MAX_TEXT_BYTES = 20 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes show, by a byte-order mark or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_damaged_utf8(data: bytes) -> bool:
    """Mostly sound UTF-8, which Windows-1251 would turn into rubbish without complaint."""
    beyond_ascii = [c for c in data.decode(errors="replace") if c > "\x7f"]
    return 4 * beyond_ascii.count("\ufffd") < len(beyond_ascii)


def decode(data: bytes, place: str) -> str:
    """UTF-8 or UTF-16 if the bytes are that, else Windows-1251; line ends become `\\n`."""
    marked = marked_encoding(data)
    for encoding in [marked] if marked else ["utf-8", "cp1251"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            if encoding == "utf-8" and _is_damaged_utf8(data):
                break
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise not_text(place)


def not_text(place: str) -> InputError:
    cause = Text(
        "this is not text in UTF-8, UTF-16 or Windows-1251. Save it as UTF-8.",
        "это не текст в UTF-8, UTF-16 или Windows-1251. Сохраните файл в UTF-8.",
    )
    return InputError(cause, place)


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(Text("no such file. Check the path.", "файл не найден. Проверьте путь."), str(path))
    cause = Text(
        f"cannot be read ({error.strerror}). Check that it is a file and is not locked.",
        f"не читается ({error.strerror}). Проверьте, что это файл и он не заблокирован.",
    )
    return InputError(cause, str(path))


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > limit:
        size = limit // 2**20
        cause = Text(f"larger than the limit of {size} MB. Split it.", f"больше предела в {size} МБ. Разделите файл.")
        raise InputError(cause, str(path))
    return decode(data, str(path))
