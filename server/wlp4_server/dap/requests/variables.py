"""Scopes, variables and expressions."""

from wlp4_server.dap.arguments import Arguments, Json
from wlp4_server.dap.connection import present
from wlp4_server.dap.session import Handler, Session
from wlp4_server.dap.standstill import Standstill
from wlp4_server.debugging.inspection.model import Children, Variable

_MOST_ROWS = 10_000
"""In one answer, since some editors do not ask a page at a time."""


def scopes(session: Session, arguments: Arguments) -> Json:
    stopped = session.stopped()
    frame = stopped.frame(arguments.need("frameId", int))
    return {
        "scopes": [
            present(name=scope.name, presentationHint=scope.kind, expensive=scope.is_expensive)
            | _inside(stopped, scope.children)
            for scope in stopped.run.inspector.scopes(frame)
        ]
    }


def variables(session: Session, arguments: Arguments) -> Json:
    stopped = session.stopped()
    children = stopped.children(arguments.need("variablesReference", int))
    if arguments.get("filter", str) == ("named" if children.is_indexed else "indexed"):
        return {"variables": []}
    count = min(arguments.count("count", 0) or _MOST_ROWS, _MOST_ROWS)
    return {
        "variables": [
            present(name=row.name, evaluateName=row.expression) | _value(session, row)
            for row in children.page(arguments.count("start", 0), count)
        ]
    }


def evaluate(session: Session, arguments: Arguments) -> Json:
    text, run = arguments.need("expression", str), session.run
    is_typed = arguments.get("context", str, "repl") == "repl"
    if is_typed and run and session.move and not run.input.has_ended:
        run.input.enter(text)
        return {"result": "", "variablesReference": 0}
    stopped = session.stopped()
    frame = stopped.frame(arguments.get("frameId", int))
    return _value(session, stopped.run.inspector.evaluate(text, frame), "result")


def set_variable(session: Session, arguments: Arguments) -> Json:
    stopped = session.stopped()
    parent = stopped.children(arguments.need("variablesReference", int))
    name, text = arguments.need("name", str), arguments.need("value", str)
    return _value(session, stopped.run.inspector.set_variable(parent, name, text))


def set_expression(session: Session, arguments: Arguments) -> Json:
    stopped = session.stopped()
    frame = stopped.frame(arguments.get("frameId", int))
    place, text = arguments.need("expression", str), arguments.need("value", str)
    return _value(session, stopped.run.inspector.set_expression(place, text, frame))


def _value(session: Session, variable: Variable, field: str = "value") -> Json:
    details = present(
        type=variable.type if variable.type and session.shows_types else None,
        memoryReference=None if variable.memory is None else f"{variable.memory:#010x}",
        presentationHint={"attributes": ["readOnly"]} if variable.read_only else None,
    )
    return {field: variable.value} | details | _inside(session.stopped(), variable.children)


def _inside(stopped: Standstill, children: Children | None) -> Json:
    indexed = children.count if children and children.is_indexed else None
    return present(variablesReference=stopped.refer_to(children), indexedVariables=indexed)


HANDLERS: dict[str, Handler] = {
    "scopes": scopes,
    "variables": variables,
    "evaluate": evaluate,
    "setVariable": set_variable,
    "setExpression": set_expression,
}
