"""The one place where the bytes of a file become text, and text goes back into a file."""

import codecs
import os
import re
import stat
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO, NamedTuple

from wlp4.text.buffer import count_line_breaks
from wlp4.text.limits import MAX_SOURCE_SIZE

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-8": codecs.BOM_UTF8,
}
_LEGACY = "windows-1252"
_SAMPLE_SIZE = 8192
_BLOCK_SIZE = 1024 * 1024

_PLAIN = re.compile(r"[\t\n\r -~]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class NotTextError(ValueError):
    """The bytes are not a text that we can take. The message says why."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        """Where reading stopped, if there were lines to count."""


class TextFile(NamedTuple):
    """A file's text, with its line endings untouched, and the way in which it was saved."""

    text: str
    encoding: str = "utf-8"
    byte_order_mark: bytes = b""

    def encode(self, text: str) -> bytes:
        """The bytes of `text` saved in the same way."""
        if self.encoding == _LEGACY:
            table = codecs.charmap_build(_legacy_characters())
            return self.byte_order_mark + codecs.charmap_encode(text, "strict", table)[0]
        return self.byte_order_mark + text.encode(self.encoding, "surrogatepass")


def read_file(
    path: str | os.PathLike[str], limit_for: Callable[[str], int] | None = None
) -> TextFile:
    """Raises `OSError` or `NotTextError`."""
    with Path(path).open("rb") as stream:
        return read_stream(stream, limit_for)


def read_stream(stream: BinaryIO, limit_for: Callable[[str], int] | None = None) -> TextFile:
    """Stops reading past the limit on size, so even an endless stream is refused.

    `limit_for` gives the limit for a text that begins so. Without it, the limit is source's.
    """
    blocks = [stream.read(_BLOCK_SIZE)]
    encoding, mark = _detect(blocks[0][:_SAMPLE_SIZE])
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    beginning = decoder.decode(blocks[0][len(mark) :])
    limit = limit_for(beginning) if limit_for else MAX_SOURCE_SIZE
    length = len(beginning)
    while len(blocks[-1]) == _BLOCK_SIZE and length <= limit:
        blocks.append(stream.read(_BLOCK_SIZE))
        length += len(decoder.decode(blocks[-1]))
    data = b"".join(blocks)
    blocks.clear()
    return decode(data, limit)


def decode(data: bytes, limit: int = MAX_SOURCE_SIZE) -> TextFile:
    """Read UTF-8, UTF-16 or UTF-32, with or without a mark, and anything else as Windows-1252."""
    encoding, mark = _detect(data[:_SAMPLE_SIZE])
    sample = data[len(mark) : _SAMPLE_SIZE].decode(encoding, "replace")
    # A comment may hold anything, so a few control characters do not make a file binary.
    if len(_CONTROL.findall(sample)) > max(2, len(sample) // 20):
        raise NotTextError("it is a binary file, not text")
    body = data[len(mark) :]
    try:
        text = body.decode(encoding, "strict" if encoding == "utf-8" else "surrogatepass")
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            place = f"byte {len(mark) + error.start + 1}"
            raise NotTextError(f"its {encoding.upper()} text is damaged at {place}") from None
        text, encoding = codecs.charmap_decode(body, "strict", _legacy_characters())[0], _LEGACY
    if len(text) > limit:
        line = count_line_breaks(text, limit) + 1
        raise NotTextError(f"it is longer than the limit of {limit:,} characters", line)
    return TextFile(text, encoding, mark)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Leave the old contents or the new, never a part. Permissions and symbolic links stay."""
    try:
        mode = Path(path).stat().st_mode
    except FileNotFoundError:
        mode = None
    if mode is not None and not stat.S_ISREG(mode):
        Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".wlp4-{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            if mode is not None:
                temporary.chmod(stat.S_IMODE(mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _detect(start: bytes) -> tuple[str, bytes]:
    """The encoding and byte order mark of a file that starts with these bytes."""
    for encoding, mark in _MARKS.items():
        if start.startswith(mark):
            return encoding, mark
    if 0 not in start:
        return "utf-8", b""

    # Zeros are the padding of a wide encoding: take the one that makes most sense of the bytes.
    def sense(encoding: str) -> float:
        text = start.decode(encoding, "replace")
        nonsense = text.count("\ufffd") + 10 * len(_CONTROL.findall(text))
        return (len(_PLAIN.findall(text)) - nonsense) / len(text)

    best = max(_MARKS, key=sense)
    return (best if sense(best) > 0 else "utf-8"), b""


def _legacy_characters() -> str:
    """Windows-1252, with its five unassigned bytes kept as control characters, as Windows does."""
    return "".join(bytes([byte]).decode(_LEGACY, "ignore") or chr(byte) for byte in range(256))
