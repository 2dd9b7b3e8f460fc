"""Symbols of the open documents, and of the files in the workspace's folders."""

import asyncio
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from lsprotocol import types
from pygls.uris import to_fs_path

from wlp4.mips.editing.document import AssemblyDocument
from wlp4.semantics.document import Document
from wlp4.text.files import NotTextError, read_file
from wlp4_server.ide.assembly.structure import outline as assembly_outline
from wlp4_server.ide.outline import Entry, match_rank, top_level
from wlp4_server.lsp.positions import Positions
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import Analysis
from wlp4_server.lsp.symbols import flat_symbols

MOST_FOLDERS = 5_000
MOST_FILES = 2_000
LARGEST_FILE = 512 * 1024
MOST_BYTES = 8 * 1024 * 1024
MOST_RESULTS = 500

# A language takes part through these two tables.
_BY_SUFFIX: dict[str, Callable[[str], Analysis]] = {".wlp4": Document}
_TOP_LEVEL: dict[type, Callable[[Any], list[Entry]]] = {
    Document: top_level,
    AssemblyDocument: assembly_outline,
}

Symbols = list[types.SymbolInformation]


class _Stamp(NamedTuple):
    """A file whose stamp is as it was is not read again."""

    path: Path
    modified: int
    size: int


def register(server: Server) -> None:
    cache: dict[_Stamp, Symbols] = {}

    async def search(params: types.WorkspaceSymbolParams) -> Symbols:
        saved = await _saved_symbols(server, cache)
        opened = [
            _symbols(document.analysis, document.uri, document.encoding)
            for document in server.documents
        ]
        return _best(params.query, chain(*opened, *saved))

    server.feature(types.WORKSPACE_SYMBOL)(search)


def _best(query: str, symbols: Iterable[types.SymbolInformation]) -> Symbols:
    ranked = [
        (rank, each) for each in symbols if (rank := match_rank(query, each.name)) is not None
    ]
    return [symbol for _, symbol in sorted(ranked, key=lambda pair: pair[0])[:MOST_RESULTS]]


async def _saved_symbols(server: Server, cache: dict[_Stamp, Symbols]) -> list[Symbols]:
    """For each file that is not open."""
    workspace = server.workspace
    roots = list(_paths(workspace.folders or filter(None, [workspace.root_uri])))
    stamps = await asyncio.to_thread(_stamps, roots)
    for gone in cache.keys() - stamps.values():
        del cache[gone]
    found = {}
    for real_path, stamp in stamps.items():
        if stamp not in cache:
            await asyncio.sleep(0)  # Let edits, and a cancellation, through between files.
            cache[stamp] = _read(stamp.path, server.client.encoding)
        found[real_path] = cache[stamp]
    for path in _paths(document.uri for document in server.documents):
        found.pop(_identity(path), None)
    return list(found.values())


def _stamps(roots: list[Path]) -> dict[str, _Stamp]:
    stamps: dict[str, _Stamp] = {}
    room = MOST_BYTES
    for path in islice(_files(roots), MOST_FILES):
        try:
            status = path.stat()
        except OSError:
            continue
        if stat.S_ISREG(status.st_mode) and status.st_size <= min(LARGEST_FILE, room):
            room -= status.st_size
            stamps.setdefault(_identity(path), _Stamp(path, status.st_mtime_ns, status.st_size))
    return stamps


def _files(roots: list[Path]) -> Iterator[Path]:
    for root in roots:
        for parent, folders, files in islice(os.walk(root), MOST_FOLDERS):
            folders[:] = sorted(name for name in folders if _is_searched(name))
            for name in sorted(filter(_is_searched, files)):
                if name.lower().endswith(tuple(_BY_SUFFIX)):
                    yield Path(parent, name)


def _is_searched(name: str) -> bool:
    return not name.startswith(".") and name != "node_modules"


def _read(path: Path, encoding: str) -> Symbols:
    try:
        text = read_file(path).text
    except (OSError, NotTextError):
        return []
    return _symbols(_BY_SUFFIX[path.suffix.lower()](text), path.absolute().as_uri(), encoding)


def _symbols(analysis: Analysis, uri: str, encoding: str) -> Symbols:
    entries = _TOP_LEVEL[type(analysis)](analysis) if type(analysis) in _TOP_LEVEL else []
    return list(flat_symbols(entries, uri, Positions(analysis.buffer, encoding)))


def _paths(uris: Iterable[str]) -> Iterator[Path]:
    for uri in uris:
        with suppress(ValueError):  # The URI is malformed, or no file can have its name.
            path = to_fs_path(uri) if uri.startswith("file:") else None
            if path and b"\0" not in os.fsencode(path):
                yield Path(path)


def _identity(path: Path) -> str:
    """The same for each spelling of one file's path."""
    return os.path.normcase(os.path.realpath(path))
