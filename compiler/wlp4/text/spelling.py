"""Finding the word that a misspelt one was meant to be."""

from collections.abc import Collection

_LONGEST_COMPARED = 64


def closest(word: str, known: Collection[str]) -> str | None:
    """The known word nearest to `word`, if it is near enough to be a slip of the fingers."""
    if len(word) > _LONGEST_COMPARED:
        return None
    allowed = 0 if len(word) < 3 else 1 if len(word) < 7 else 2
    lower = word.lower()
    for slips in range(allowed + 1):
        matches = (name for name in known if name != word and _within(lower, name.lower(), slips))
        if match := min(matches, default=None):
            return match
    return None


def _within(a: str, b: str, slips: int) -> bool:
    """Can so many letters dropped, added, changed or swapped turn `a` into `b`?"""
    if a == b:
        return True
    if slips == 0 or abs(len(a) - len(b)) > slips:
        return False
    same = 0
    while a[same : same + 1] == b[same : same + 1]:
        same += 1
    a, b = a[same:], b[same:]
    return (
        _within(a[1:], b[1:], slips - 1)
        or _within(a[1:], b, slips - 1)
        or _within(a, b[1:], slips - 1)
        or (a[:2] == b[1::-1] and _within(a[2:], b[2:], slips - 1))
    )
