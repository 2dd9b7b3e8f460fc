"""Meeting the editor, and following its settings."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from lsprotocol import types

from wlp4_server.lsp.client import Client
from wlp4_server.lsp.server import Server
from wlp4_server.lsp.settings import SECTION, options_in, read_settings
from wlp4_server.lsp.watchdog import exit_with

_CAN_BE_ASKED = "workspace.configuration"


def register(server: Server) -> None:
    server.feature(types.INITIALIZE)(_initialize)
    server.feature(types.INITIALIZED)(_initialized)
    server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)(_did_change_configuration)


def _initialize(server: Server, params: types.InitializeParams) -> None:
    encoding = types.PositionEncodingKind(server.workspace.position_encoding)
    server.client = Client(params.capabilities, encoding.value)
    server.initialization_options = params.initialization_options
    _apply(server, None)
    if params.process_id is not None and params.process_id > 0:
        exit_with(params.process_id)


def _initialized(server: Server, _: types.InitializedParams) -> None:
    if server.client.announced(_CAN_BE_ASKED):
        _ask_for_settings(server)


def _did_change_configuration(server: Server, params: types.DidChangeConfigurationParams) -> None:
    # Some editors send the settings; others only say that they have changed.
    if server.client.announced(_CAN_BE_ASKED) and not options_in(params.settings):
        _ask_for_settings(server)
    else:
        _apply(server, params.settings)


def _ask_for_settings(server: Server) -> None:
    def answered(answer: Future[Sequence[Any]]) -> None:
        if server.settings_request is answer and not (answer.cancelled() or answer.exception()):
            _apply(server, next(iter(answer.result() or ()), None))

    params = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
    server.settings_request = server.workspace_configuration(params)
    server.settings_request.add_done_callback(answered)


def _apply(server: Server, section: object) -> None:
    server.settings_request = None
    settings, complaints = read_settings(server.initialization_options, section)
    _complain(server, complaints)
    other_warnings = settings.disabled_warnings != server.settings.disabled_warnings
    now_on_type = (server.settings.diagnostics, settings.diagnostics) == ("onSave", "onType")
    if other_warnings or now_on_type:
        for document in server.documents:
            document.analysis.disabled_warnings = settings.disabled_warnings
            server.schedule_diagnostics(document.uri)
    server.settings = settings


def _complain(server: Server, complaints: list[str]) -> None:
    """Once for each bad value, however often the editor sends it."""
    for text in complaints:
        if text not in server.settings_complaints:
            server.window_show_message(types.ShowMessageParams(types.MessageType.Warning, text))
    server.settings_complaints = complaints
