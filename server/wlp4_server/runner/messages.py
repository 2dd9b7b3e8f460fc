"""What the server and the child say to each other: one JSON object on each line.

The server sends a `Job`, and then keeps the child's stdin open: its end tells the child to stop.
The child sends any number of `Output` and `Progress`, then one `Finished`. Each line names its
kind, so either side can learn a new one.
"""

import json
from typing import Literal, NamedTuple, TypedDict


class Job(NamedTuple):
    source: str
    args: list[int]
    stdin: str
    max_steps: int | None
    max_output: int
    """Bytes of output to send. The program runs on past this, unheard."""


class Output(NamedTuple):
    text: str


class Progress(NamedTuple):
    steps: int


class Frame(TypedDict):
    procedure: str
    line: int
    calls: int


class Problem(TypedDict):
    """Why a program did not run to its end. Lines count from 1."""

    message: str
    line: int | None
    stack: list[Frame]


class Finished(NamedTuple):
    status: Literal["ok", "invalid", "fault", "limit"]
    return_value: int | None = None
    steps: int = 0
    problem: Problem | None = None
    truncated: bool = False


Message = Job | Output | Progress | Finished
_KINDS = {kind.__name__: kind for kind in (Job, Output, Progress, Finished)}


def encode(message: Message) -> bytes:
    return json.dumps({"kind": type(message).__name__, **message._asdict()}).encode() + b"\n"


def decode(line: bytes) -> Message:
    fields = json.loads(line)
    message: Message = _KINDS[fields.pop("kind")](**fields)
    return message
