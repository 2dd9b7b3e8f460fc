"""Runs Python's cycle collector between keystrokes instead of during them.

A full collection visits every node of every open document, and at 100,000 lines that is a pause
that the user would feel. Trees have no cycles, so reference counts free nearly everything anyway.
"""

import asyncio
import gc

_FEW_OBJECTS = 2_000
_MANY_OBJECTS = 50_000
_QUIET_SECONDS = 60


class Collector:
    """Takes over from automatic collection, which main.py has switched off."""

    def __init__(self) -> None:
        gc.freeze()
        self._full_collection: asyncio.TimerHandle | None = None

    def after_work(self) -> None:
        new_objects = gc.get_count()[0]
        if new_objects > _MANY_OBJECTS:
            gc.freeze()  # A large document's tree: alive, and slow to visit.
        elif new_objects > _FEW_OBJECTS:
            gc.collect(0)
        if self._full_collection:
            self._full_collection.cancel()
        self._full_collection = asyncio.get_running_loop().call_later(_QUIET_SECONDS, _collect_all)


def _collect_all() -> None:
    gc.unfreeze()
    gc.collect()
    gc.freeze()
