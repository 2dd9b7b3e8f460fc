"""Running, stepping and pausing. Each is answered before the program moves."""

from wlp4_server.dap.arguments import Arguments, Json
from wlp4_server.dap.session import Handler, Session
from wlp4_server.debugging.control.events import How


def _moves(by_line: How, by_instruction: How | None = None) -> Handler:
    def move(session: Session, arguments: Arguments) -> Json | None:
        session.stopped()
        is_fine = arguments.get("granularity", str) == "instruction"
        session.resume(by_instruction if by_instruction and is_fine else by_line)
        return {"allThreadsContinued": True} if by_line == "continue" else None

    return move


def pause(session: Session, _: Arguments) -> None:
    if session.move:
        session.wants_pause = True
    else:
        session.stopped()


HANDLERS: dict[str, Handler] = {
    "continue": _moves("continue"),
    "next": _moves("over", "instruction over"),
    "stepIn": _moves("in", "instruction"),
    "stepOut": _moves("out"),
    "stepBack": _moves("back", "instruction back"),
    "reverseContinue": _moves("reverse-continue"),
    "pause": pause,
}
