"""Peak memory, in the same unit for every benchmark."""

import sys


def to_megabytes(ru_maxrss: int) -> float:
    """Millions of bytes. macOS counts in bytes, and Linux in KiB."""
    return ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
