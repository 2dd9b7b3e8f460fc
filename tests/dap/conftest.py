import pytest

from tests.dap.client import Client


@pytest.fixture
def connect(tmp_path):
    clients, statuses = [], []

    def connect(status=0, **initialize):
        statuses.append(status)
        clients.append(Client(tmp_path, **initialize))
        return clients[-1]

    yield connect
    assert [client.close() for client in clients] == statuses


@pytest.fixture
def editor(connect):
    return connect()
