"""Spoils the messages of a protocol, for the fuzz tests."""

JUNK = (
    *(None, True, -1, 0, 1.5, 2**31, 10**30, float("inf"), [], {}, [None], [[]], {"a": {}}),
    *("", " ", "x", "-1", "\0", "\ud800", "😀", "file:", "file://[", "file:///%00", "~nobody/x"),
)
NOT_MESSAGES = (b"", b"{", b"[]", b"null", b"7", b"{}", b"\xff\xfe", b"[" * 5000, b'{"id": []}')


def spoiled(random, value):
    """A copy of some JSON with one part, at any depth, left out or replaced by junk."""
    if not value or not isinstance(value, dict | list) or random.random() < 0.1:
        return random.choice(JUNK)
    copy = value.copy()
    key = random.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    if random.random() < 0.15:
        del copy[key]
    else:
        copy[key] = spoiled(random, copy[key])
    return copy
