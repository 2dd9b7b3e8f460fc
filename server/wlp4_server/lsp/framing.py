"""Splits a stream of bytes into the protocol's messages."""

import re
from collections.abc import Iterable, Iterator

_HEADER_END = b"\r\n\r\n"
_CONTENT_LENGTH = re.compile(rb"content-length:[ \t]*(\d{1,18})", re.IGNORECASE)


def batches(chunks: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The bodies of the messages that each chunk completes. Headers with no length are skipped."""
    pending = bytearray()
    for chunk in chunks:
        pending += chunk
        bodies = []
        while (header_end := pending.find(_HEADER_END)) >= 0:
            length = _CONTENT_LENGTH.search(pending[:header_end])
            start = header_end + len(_HEADER_END)
            end = start + int(length[1]) if length else start
            if end > len(pending):
                break
            if length:
                bodies.append(bytes(pending[start:end]))
            del pending[:end]
        if bodies:
            yield bodies
