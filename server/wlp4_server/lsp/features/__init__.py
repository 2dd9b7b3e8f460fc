"""The handlers, one module for each group of features. Each has `register(server)`."""

from wlp4_server.lsp.features import lifecycle, navigation, run, sync

GROUPS = (lifecycle, sync, navigation, run)
