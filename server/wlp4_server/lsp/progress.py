"""A progress indicator, with a Cancel button, for a request that takes a while."""

import asyncio
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager

from lsprotocol import types

from wlp4_server.lsp.server import Server


@contextmanager
def progress(
    server: Server, title: str, offered: types.ProgressToken | None
) -> Iterator[Callable[[str], None]]:
    """Yields a function that updates the message. Cancel cancels the current task.

    It uses the token that the request `offered`, or else asks for one if the editor allows that.
    The work does not wait for the answer.
    """
    indicators = server.work_done_progress
    token = str(uuid.uuid4()) if offered is None else offered
    task = asyncio.current_task()
    assert task is not None
    shown = finished = False

    def begin() -> None:
        nonlocal shown
        shown = True
        indicators.begin(token, types.WorkDoneProgressBegin(title, cancellable=True))
        indicators.tokens[token].add_done_callback(lambda _: task.cancel())

    def created(answer: Future[None]) -> None:
        if not (finished or answer.cancelled() or answer.exception()):
            begin()

    def report(message: str) -> None:
        if shown:
            indicators.report(token, types.WorkDoneProgressReport(message=message))

    if offered is not None:
        begin()
    elif server.client.shows_progress:
        request = types.WorkDoneProgressCreateParams(token)
        server.window_work_done_progress_create(request).add_done_callback(created)
    try:
        yield report
    finally:
        finished = True
        if shown:
            indicators.end(token, types.WorkDoneProgressEnd())
