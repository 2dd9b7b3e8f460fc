"""The handlers, one module for each group of features. Each has `register(server)`."""

from wlp4_server.lsp.features import (
    annotations,
    assembly,
    code_actions,
    completion,
    formal,
    formatting,
    lifecycle,
    navigation,
    pictures,
    references,
    run,
    structure,
    sync,
    views,
)

GROUPS = (
    lifecycle,
    sync,
    navigation,
    references,
    structure,
    completion,
    annotations,
    code_actions,
    formatting,
    assembly,
    formal,
    run,
    views,
    pictures,
)
