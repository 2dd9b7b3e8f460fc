"""The manual's commands work and print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sysconfig
from urllib.parse import unquote

import pytest

from tests.shared_data import PROJECT
from wlp4.cli.shims import TOOLS

TOPICS = sorted((PROJECT / "docs").glob("*.md"))
PAGES = [PROJECT / "README.md", PROJECT / "CONTRIBUTING.md", *TOPICS]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
BASH = shutil.which("bash") if os.name == "posix" else None


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def commands(page):
    """Each command, with the output that the page shows for it, or None."""
    found = []
    for language, text in blocks(page):
        if language == "sh":
            found += [(line, None) for line in text.splitlines()]
        else:
            found += re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE)
    ours = {"wlp4", "export", *TOOLS}
    return [(line, shown) for line, shown in found if line.partition(" ")[0] in ours]


def links(page):
    without_code = re.sub(r"`[^`\n]*`", "", prose(page))
    targets = re.findall(r"\]\(([^)\s]+)\)", without_code)
    return [unquote(target) for target in targets if not re.match(r"\w+:", target)]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.skipif(BASH is None, reason="the manual's commands are for a POSIX shell")
@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_commands(page, tmp_path):
    folder = shutil.copytree(PROJECT / "examples", tmp_path / "examples")
    for language, text in blocks(page):
        if language == "c" and (named := re.match(r"// (\w+\.wlp4)", text)):
            (folder / named[1]).write_text(text, encoding="utf-8")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    exports = ""
    for line, shown in commands(page):
        if line.startswith("export "):
            exports += line + "\n"
            continue
        script = exports + (line if shutil.which("dot") else line.partition("| dot ")[0])
        result = subprocess.run(
            [BASH, "-o", "pipefail", "-c", script],
            cwd=tmp_path if page.parent == PROJECT else folder,
            env={**os.environ, "PATH": path, "HOME": str(tmp_path), "PYTHONUTF8": "1"},
            input=b"84\n36\n",  # For mips.twoints.
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=120,
        )
        output = result.stdout.decode(errors="replace")
        if shown is None:
            assert result.returncode == 0, f"{line}\n{output}"
        else:
            assert output == shown, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert [link for link in links(page) if not leads_somewhere(page, link)] == []


def test_the_readme_lists_every_page():
    table = prose(PROJECT / "README.md").partition("\n## Manual\n")[2]
    assert [page.name for page in TOPICS if f"(docs/{page.name})" not in table] == []
