"""Keeps the student's files out of our imports."""

import os
import sys


def leave_off_path() -> None:
    """`-m` puts the working folder first on the path, where a `json.py` would stand in for ours.

    The folder stays only if it is where this package was found.
    """
    is_home = __file__.startswith(f"{sys.path[0]}{os.sep}wlp4_server{os.sep}")
    if not sys.flags.safe_path and not is_home:
        del sys.path[0]
