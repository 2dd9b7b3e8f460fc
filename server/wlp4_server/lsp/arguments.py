"""The one argument that each of our commands takes: an object that names a document."""

from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from wlp4_server.lsp.server import Server
from wlp4_server.lsp.store import OpenDocument


def read_argument(
    server: Server, params: types.ExecuteCommandParams, shape: str
) -> tuple[OpenDocument[Any], dict[str, Any]]:
    """The document, and the fields that have a value. `shape` lists them for an error message."""
    arguments = params.arguments or ()
    if len(arguments) != 1 or not isinstance(arguments[0], dict):
        raise JsonRpcInvalidParams(f"{params.command} takes one argument: {shape}.")
    # Lua has one kind of empty table, so Neovim may send `{}` for an empty list.
    given = {key: value for key, value in arguments[0].items() if value not in (None, {})}
    uri = given.get("uri")
    if not isinstance(uri, str):
        raise JsonRpcInvalidParams("`uri` must be the URI of an open document.")
    document: OpenDocument[Any] | None = server.documents.get(uri)
    if document is None:
        raise JsonRpcInvalidParams(f"`uri` must name an open document, and {uri} is not open.")
    return document, given
