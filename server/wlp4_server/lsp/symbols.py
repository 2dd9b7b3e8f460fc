"""An outline's entries, of whatever language, as the protocol's three forms of symbol."""

from collections.abc import Iterable, Iterator

from lsprotocol import types

from wlp4_server.ide.outline import Entry
from wlp4_server.lsp.positions import Positions

_KINDS = {"function": types.SymbolKind.Function, "variable": types.SymbolKind.Variable}


def nested_symbol(entry: Entry, positions: Positions) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        name=entry.name,
        kind=_KINDS[entry.kind],
        detail=entry.detail,
        range=positions.range(entry.span),
        selection_range=positions.range(entry.name_span),
        children=[nested_symbol(child, positions) for child in entry.children] or None,
    )


def flat_symbols(
    entries: Iterable[Entry], uri: str, positions: Positions, container: str | None = None
) -> Iterator[types.SymbolInformation]:
    for entry in entries:
        location = types.Location(uri, positions.range(entry.span))
        yield types.SymbolInformation(
            location=location, name=entry.name, kind=_KINDS[entry.kind], container_name=container
        )
        yield from flat_symbols(entry.children, uri, positions, entry.name)


def call_item(entry: Entry, uri: str, positions: Positions) -> types.CallHierarchyItem:
    return types.CallHierarchyItem(
        name=entry.name,
        kind=_KINDS[entry.kind],
        detail=entry.detail,
        uri=uri,
        range=positions.range(entry.span),
        selection_range=positions.range(entry.name_span),
    )
