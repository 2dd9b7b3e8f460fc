"""The handlers, one module for each group of features. Each has `register(server)`."""

from wlp4_server.lsp.features import (
    annotations,
    assembly,
    call_hierarchy,
    code_actions,
    code_lenses,
    completion,
    formal,
    formatting,
    lifecycle,
    navigation,
    pictures,
    references,
    run,
    semantic_tokens,
    structure,
    sync,
    views,
    workspace_symbols,
)
from wlp4_server.lsp.server import Server

GROUPS = (
    lifecycle,
    sync,
    navigation,
    references,
    structure,
    call_hierarchy,
    workspace_symbols,
    completion,
    semantic_tokens,
    annotations,
    code_actions,
    formatting,
    assembly,
    formal,
    run,
    code_lenses,
    views,
    pictures,
)


def make_server() -> Server:
    server = Server()
    for group in GROUPS:
        group.register(server)
    return server
