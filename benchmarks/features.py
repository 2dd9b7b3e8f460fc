"""CPU time of every editor feature on large inputs, at a tenth of the size and in full.

    python -m benchmarks.features [--all] [SHAPE...]

It talks to the server over stdio as VS Code would, and counts the time of the server and its
children. A ratio of 10 or less is linear. The exit status is 1 if a request fails or grows 20
times. It needs the `bench` extra, and Linux or macOS.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil
from lsprotocol.types import LSPErrorCodes
from pygls.protocol import default_converter
from pytest_lsp import client_capabilities

from benchmarks.editing import SERVER, Session
from benchmarks.limits import MOST_GROWTH, wain
from tests.lsp.requests import command, every_drawing, every_request
from wlp4.text.limits import MAX_SOURCE_SIZE
from wlp4_server.lsp.features.code_actions import LARGEST_REWRITTEN_AT_ONCE

SHORTEST_SECONDS = 0.03
"""The system counts CPU time in hundredths, so a ratio divides by no less than this."""

PADDING = "\n//" + "." * LARGEST_REWRITTEN_AT_ONCE
"""Makes a job start a process at both sizes, so that a ratio compares like with like."""


class Cost(NamedTuple):
    feature: str
    small: float
    large: float

    @property
    def ratio(self) -> float:
        return self.large / max(self.small, SHORTEST_SECONDS)

    def __str__(self) -> str:
        return f"{self.feature:<22}{self.small:6.2f}{self.large:7.2f}{self.ratio:6.1f}"


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--all", action="store_true", help="give a line to every feature")
    parser.add_argument("shapes", nargs="*", default=SHAPES, metavar="SHAPE")
    arguments = parser.parse_args()
    print(f"{'':<49}{'1x s':>6}{'10x s':>7}{'ratio':>6}")
    met = True
    for shape in arguments.shapes:
        size, make = SHAPES[shape]
        small, least = measure(make(size // 10) + PADDING)
        large, most = measure(make(size) + PADDING)
        costs = [Cost(feature, small[feature], large[feature]) for feature in large]
        rows = [("", cost) for cost in costs] if arguments.all else summary(costs)
        for title, cost in rows:
            print(f"{shape:<12}{title:<15}{cost}", flush=True)
        print(f"{shape:<12}{'memory':<15}{'MB':<22}{least:6.0f}{most:7.0f}{most / least:6.1f}")
        met &= all(cost.ratio < MOST_GROWTH for cost in costs)
    return 0 if met else 1


def summary(costs: list[Cost]) -> list[tuple[str, Cost]]:
    """A slow command or fix has a process of its own, so only the rest hold up an editor."""
    opening, *rest = costs
    jobs = [cost for cost in rest if cost.feature.startswith(("wlp4.", "codeAction/"))]
    features = [cost for cost in rest if cost not in jobs]
    return [
        ("first", opening),
        ("slowest", max(features, key=lambda cost: cost.large)),
        ("slowest job", max(jobs, key=lambda cost: cost.large)),
        ("worst ratio", max(costs, key=lambda cost: cost.ratio)),
    ]


def measure(text: str) -> tuple[dict[str, float], float]:
    """Seconds for each feature, at whichever cursor it is slower, and the server's memory after."""
    capabilities = default_converter().unstructure(client_capabilities("visual-studio-code"))
    session = Session(SERVER, Path("large.wlp4").absolute(), "wlp4", capabilities)
    session.version = -1  # The request that resolves a fix names version 0.
    server = psutil.Process(session.process.pid)

    def seconds_for(action: Callable[..., object], *arguments: object) -> float:
        before = sum(server.cpu_times()[:4])
        action(*arguments)
        return sum(server.cpu_times()[:4]) - before

    seconds = {"diagnostics": seconds_for(session.open, text)}
    for method, params in requests(session.uri, text):
        feature = name_of(method, params)
        taken = seconds_for(ask, session, method, params)
        seconds[feature] = max(taken, seconds.get(feature, 0))
    megabytes = server.memory_info().rss / 1e6
    session.close()
    return seconds, megabytes


def requests(uri: str, text: str) -> Iterator[tuple[str, dict]]:
    """Those that take a cursor come twice: at the last `a`, and at the last call of `f`."""
    everything = position(text, 0), position(text, len(text))
    ranged = every_request(uri, *everything)
    yield from (request for request in ranged if not takes_cursor(request[1]))
    for cursor in (position(text, text.rindex("a")), position(text, text.rindex("f("))):
        yield from (each for each in every_request(uri, cursor, cursor) if takes_cursor(each[1]))
    yield from every_drawing(uri)
    yield command("wlp4.run", uri=uri, args=[1, 2])


def takes_cursor(params: dict) -> bool:
    return bool(params.keys() & {"position", "positions", "item"})


def position(text: str, offset: int) -> dict[str, int]:
    before = text[:offset].rpartition("\n")[2]
    return {"line": text.count("\n", 0, offset), "character": len(before.encode("utf-16-le")) // 2}


def name_of(method: str, params: dict) -> str:
    if "command" in params:
        return f"{params['command']} {params['arguments'][0].get('view', '')}"
    return method.removeprefix("textDocument/").removeprefix("callHierarchy/")


def ask(session: Session, method: str, params: dict) -> None:
    """A refusal is an answer, as for a rename in a file that is too large."""
    session.send(method, params, id=method)
    while (answer := session.receive()).get("id") != method:
        pass
    if "error" in answer and answer["error"]["code"] not in list(LSPErrorCodes):
        sys.exit(f"{method} failed: {answer['error']['message']}")


def program(statements: str = "", value: str = "a", above: str = "") -> str:
    return "int f(int n) { return n; }\n" + above + wain(statements, f"f({value})")


def procedures(count: int) -> str:
    return program(above="".join(f"int f{n}(int a) {{ return f(a); }}\n" for n in range(count)))


def on_one_line(text: str) -> str:
    return text.replace("\n", " ") + "// é😀"


SHAPES: dict[str, tuple[int, Callable[[int], str]]] = {
    "sum": (50_000, lambda n: program(value="+".join("a" * n))),
    "statements": (100_000, lambda n: program("a = a + b;\n" * n)),
    "procedures": (10_000, procedures),
    "digits": (10_000, lambda n: program(value="9" * n + " + a")),
    "brackets": (1000, lambda n: program(value="f((" * (n // 2) + "a" + "))" * (n // 2))),
    "blocks": (1000, lambda n: program("while (a < b) {\n" * n + "a = b;\n" + "}\n" * n)),
    "one-line": (5000, lambda n: on_one_line(procedures(n))),
    "non-ascii": (20_000, lambda n: program(value="/* é😀 */+".join("a" * n))),
    "too-large": (MAX_SOURCE_SIZE, lambda n: program("//" + "." * n + "\n")),
}

if __name__ == "__main__":
    sys.exit(main())
