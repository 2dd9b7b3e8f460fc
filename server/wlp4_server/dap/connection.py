"""Requests in, responses and events out."""

import contextlib
import json
import os
import threading
from itertools import count
from queue import SimpleQueue
from typing import BinaryIO, NamedTuple

from wlp4_server.dap.arguments import Json
from wlp4_server.framing import parse_body, read_batches

_SECONDS_TO_FINISH = 2


class Request(NamedTuple):
    seq: int
    command: str
    arguments: object


class Connection:
    def __init__(self, input_descriptor: int, output: BinaryIO) -> None:
        self._output = output
        self._numbers = count(1)
        self._inbox: SimpleQueue[bytes | None] = SimpleQueue()
        # A thread, because Windows cannot ask a pipe whether it has anything to read.
        threading.Thread(target=self._listen, args=[input_descriptor], daemon=True).start()

    def _listen(self, descriptor: int) -> None:
        with contextlib.suppress(OSError):
            for bodies in read_batches(descriptor):
                for body in bodies:
                    self._inbox.put(body)
        self._inbox.put(None)
        # The editor has gone, so a long compilation is not worth waiting for.
        threading.Event().wait(_SECONDS_TO_FINISH)
        os._exit(0)

    @property
    def has_mail(self) -> bool:
        return not self._inbox.empty()

    def receive(self) -> Request | None:
        """Wait for a message. None if it is no request; `EOFError` if the editor has gone."""
        if (body := self._inbox.get()) is None:
            raise EOFError
        try:
            message = parse_body(body)
        except ValueError:
            message = None
        fields = message if isinstance(message, dict) else {}
        seq, command = fields.get("seq"), fields.get("command")
        request = Request(
            seq if type(seq) is int else 0,
            command if isinstance(command, str) else "",
            fields.get("arguments"),
        )
        if fields.get("type") == "request" and request.command:
            return request
        if fields.get("type") not in ("response", "event"):
            self.refuse(request, "A request is a JSON object with `seq`, `type` and `command`.")
        return None

    def respond(self, request: Request, body: Json | None) -> None:
        self._respond(request, success=True, body=body)

    def refuse(
        self, request: Request, text: str, show_user: bool = False, code: str | None = None
    ) -> None:
        # Braces in a format name its variables, so a brace goes in as one.
        error = {
            "id": 1,
            "format": text.replace("{", "{_brace}"),
            "variables": {"_brace": "{"},
            "showUser": show_user,
        }
        self._respond(request, success=False, message=code or text, body={"error": error})

    def event(self, name: str, **body: object) -> None:
        self._send(present(type="event", event=name, body=present(**body)))

    def _respond(self, request: Request, **fields: object) -> None:
        head = {"type": "response", "request_seq": request.seq, "command": request.command}
        self._send(head | present(**fields))

    def _send(self, message: Json) -> None:
        body = json.dumps({"seq": next(self._numbers), **message}).encode()
        try:
            self._output.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
            self._output.flush()
        except OSError:
            os._exit(1)  # The editor has gone.


def present(**fields: object) -> Json:
    """The fields that have a value: the protocol leaves the others out, and has few nulls."""
    return {name: value for name, value in fields.items() if value is not None}
