"""What `check` and `fmt` share: working through many files."""

import gc
from collections.abc import Callable

from wlp4.cli.sources import expand
from wlp4.cli.status import CommandError, Status


def for_each_program(arguments: list[str], work: Callable[[str], Status]) -> tuple[Status, int]:
    """The worst status, and the number of files. A bad one does not hold up the others."""
    paths: list[str] = []
    statuses = [Status.DONE]
    for argument in arguments:
        try:
            paths += expand(argument)
        except CommandError as error:
            error.report()
            statuses.append(error.status)
    paths = list(dict.fromkeys(paths))
    for index, path in enumerate(paths):
        if index:
            gc.collect(0)  # The collector is off, so all that the last file left is still young.
        try:
            statuses.append(work(path))
        except CommandError as error:
            error.report()
            statuses.append(error.status)
    return max(statuses), len(paths)
