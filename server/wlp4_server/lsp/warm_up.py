"""Does at start-up what would otherwise slow the first keystroke."""

from lsprotocol import types

from wlp4_server.lsp.server import Server


def warm_up(server: Server) -> None:
    """cattrs compiles a converter for each type of message when it first meets one."""
    position = {"line": 0, "character": 0}
    document = {"uri": "", "version": 0}
    change = {"range": {"start": position, "end": position}, "text": ""}
    server.protocol.structure_message(
        {
            "jsonrpc": "2.0",
            "method": types.TEXT_DOCUMENT_DID_CHANGE,
            "params": {"textDocument": document, "contentChanges": [change, {"text": ""}]},
        }
    )
