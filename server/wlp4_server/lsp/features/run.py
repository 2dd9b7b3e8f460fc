"""The `wlp4.run` command."""

from collections.abc import Sequence
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcInternalError, JsonRpcInvalidParams

from wlp4_server.lsp.progress import progress
from wlp4_server.lsp.server import Server
from wlp4_server.runner.messages import Job, Output, Progress
from wlp4_server.runner.parent import ChildError, run_in_child

MAX_OUTPUT = 1024 * 1024
"""Bytes of a program's output that are returned."""


def register(server: Server) -> None:
    server.on_command("wlp4.run", _run)


async def _run(server: Server, params: types.ExecuteCommandParams) -> dict[str, Any]:
    job = _read_job(server, params.arguments or ())
    output: list[str] = []
    with progress(server, "Running WLP4", params.work_done_token) as report:

        def listen(event: Output | Progress) -> None:
            if isinstance(event, Output):
                output.append(event.text)
            else:
                report(f"{event.steps:,} steps")

        try:
            finished = await run_in_child(job, listen)
        except (ChildError, OSError) as error:
            raise JsonRpcInternalError(f"Could not run the program. {error}") from error
    return {
        "status": finished.status,
        "returnValue": finished.return_value,
        "stdout": "".join(output),
        "truncated": finished.truncated,
        "steps": finished.steps,
        "fault": finished.problem,
    }


def _read_job(server: Server, arguments: Sequence[Any]) -> Job:
    if len(arguments) != 1 or not isinstance(arguments[0], dict):
        raise JsonRpcInvalidParams("wlp4.run takes one argument: {uri, args, stdin?, maxSteps?}.")
    # Lua has one kind of empty table, so Neovim may send `{}` for no integers.
    given = {key: value for key, value in arguments[0].items() if value not in (None, {})}
    uri, args = given.get("uri"), given.get("args", [])
    stdin, max_steps = given.get("stdin", ""), given.get("maxSteps")
    if not isinstance(uri, str):
        raise JsonRpcInvalidParams("`uri` must be the URI of an open document.")
    document = server.documents.get(uri)
    if document is None:
        raise JsonRpcInvalidParams(f"`uri` must name an open document, and {uri} is not open.")
    if not isinstance(args, list) or any(type(arg) is not int for arg in args):
        raise JsonRpcInvalidParams("`args` must be a list of integers, such as [3, 4].")
    if not isinstance(stdin, str):
        raise JsonRpcInvalidParams("`stdin` must be a string.")
    if max_steps is not None and (type(max_steps) is not int or max_steps < 0):
        raise JsonRpcInvalidParams("`maxSteps` must be a whole number that is not negative.")
    return Job(document.analysis.buffer.text, args, stdin, max_steps, MAX_OUTPUT)
