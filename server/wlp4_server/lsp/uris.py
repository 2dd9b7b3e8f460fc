"""URIs, which editors and their plugins spell in more than one way."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

from pygls.uris import to_fs_path

_DRIVE = re.compile(r"file:///[A-Z]:")
_THIS_MACHINE = "file://localhost/"


def canonical(uri: str) -> str:
    """The same for `file:///c%3A/a` and `file:///C:/a`. It is for comparing, never for sending."""
    if not uri.startswith("file:"):
        return uri
    plain = unquote(uri, errors="surrogateescape")
    drive = _DRIVE.match(plain)
    return drive[0].lower() + plain[drive.end() :] if drive else plain


def path_of(uri: str) -> Path | None:
    """None unless it is well formed, and names what could be a file."""
    if uri.startswith(_THIS_MACHINE):  # pygls would take it for a network share.
        uri = "file:///" + uri.removeprefix(_THIS_MACHINE)
    try:
        path = to_fs_path(uri)
        return Path(path) if path and b"\0" not in os.fsencode(path) else None
    except ValueError:
        return None
