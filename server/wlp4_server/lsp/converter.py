"""Turns the editor's JSON into lsprotocol's types, forgiving what must not be refused."""

from collections.abc import Callable
from typing import Any

from cattrs import Converter
from lsprotocol import types
from pygls.protocol import default_converter

from wlp4_server.lsp.positions import read_position

_ENUMERATIONS_IN_REQUESTS = (
    types.CodeActionTriggerKind,
    types.CompletionTriggerKind,
    types.DiagnosticSeverity,
    types.DiagnosticTag,
    types.SignatureHelpTriggerKind,
)


def make_converter() -> Converter:
    converter: Converter = default_converter()  # type: ignore[no-untyped-call]
    converter.register_structure_hook(types.Position, lambda data, _: read_position(data))
    # lsprotocol lets a value of any type through as a kind.
    converter.register_structure_hook(types.CodeActionKind | str, lambda kind, _: str(kind))
    converter.register_structure_hook(str, _only_string)
    # The protocol asks a server to keep a value that it does not know, and not to fail on it.
    for enumeration in _ENUMERATIONS_IN_REQUESTS:
        converter.register_structure_hook(enumeration, lambda value, _: int(value))
        converter.register_unstructure_hook(enumeration, int)
    return converter


def _only_string(value: object, kind: type[str]) -> str:
    """cattrs would turn a text of null into "None". `kind` may be an enumeration."""
    if not isinstance(value, str):
        raise TypeError
    return kind(value)


def understood_initialize(converter: Converter, params: object) -> object:
    """Leave out what lsprotocol would refuse, such as a kind from a later protocol."""

    def accepts(fields: Any) -> bool:
        try:
            converter.structure({"capabilities": {}, **fields}, types.InitializeParams)
        except Exception:  # lsprotocol's hooks raise whatever the value happens to cause.
            return False
        return True

    return _accepted_parts(params, accepts) if isinstance(params, dict) else params


def _accepted_parts(value: object, accepts: Callable[[object], bool]) -> object:
    if accepts(value):
        return value
    if isinstance(value, list):
        return [item for item in value if accepts([item])]
    if not isinstance(value, dict):
        return None

    def accepted_field(key: str) -> object:
        part = _accepted_parts(value[key], lambda part: accepts({key: part}))
        return part if accepts({key: part}) else None

    return {key: part for key in value if (part := accepted_field(key)) is not None}
