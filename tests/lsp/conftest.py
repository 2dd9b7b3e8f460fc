"""A server takes a second to start, so tests share these three, each with its own documents."""

import pytest
import pytest_asyncio
from lsprotocol import types
from pytest_lsp import client_capabilities

from tests.lsp.editor import started


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def vscode():
    """Counts in UTF-16, and announces everything."""
    async with started(client_capabilities("visual-studio-code")) as editor:
        yield editor


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def neovim():
    """Counts in UTF-8."""
    async with started(client_capabilities("neovim@v0.11.0")) as editor:
        yield editor


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def minimal():
    """Counts in UTF-32, and announces nothing else."""
    general = types.GeneralClientCapabilities(position_encodings=["utf-32"])
    async with started(types.ClientCapabilities(general=general)) as editor:
        yield editor


@pytest.fixture(params=["vscode", "neovim", "minimal"])
def editor(request):
    return request.getfixturevalue(request.param)
