"""How `.dfa` files spell characters: escapes and ranges."""

import re
from collections.abc import Iterable

_MEANINGS = {"s": " ", "n": "\n", "r": "\r", "t": "\t"}
_ESCAPES = {character: "\\" + letter for letter, character in _MEANINGS.items()} | {"\\": "\\\\"}
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|(\S))")


def unescape(text: str) -> str:
    """Raises `ValueError` for a code past ASCII."""

    def meaning(escape: re.Match[str]) -> str:
        if escape[2]:
            return _MEANINGS.get(escape[2], escape[2])
        if not (character := chr(int(escape[1], 16))).isascii():
            raise ValueError(f"`{escape[0]}` is not ASCII, which ends at `\\x7F`")
        return character

    return _ESCAPE.sub(meaning, text)


def escape(text: str) -> str:
    return "".join(
        _ESCAPES.get(c) or (c if c.isprintable() or not c.isascii() else f"\\x{ord(c):02X}")
        for c in text
    )


def as_ranges(symbols: Iterable[str]) -> list[str]:
    """In order, with each run of three or more characters as a range such as `a-z`."""
    runs: list[list[str]] = []
    for symbol in sorted(symbols):
        if runs and len(runs[-1][-1]) == len(symbol) == 1 and ord(runs[-1][-1]) + 1 == ord(symbol):
            runs[-1].append(symbol)
        else:
            runs.append([symbol])
    return [field for run in runs for field in ([f"{run[0]}-{run[-1]}"] if run[2:] else run)]
