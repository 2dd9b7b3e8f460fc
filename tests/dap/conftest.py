import pytest

from tests.dap.client import Client


@pytest.fixture
def connect(tmp_path):
    clients = []

    def connect(**initialize):
        clients.append(Client(tmp_path, **initialize))
        return clients[-1]

    yield connect
    assert [client.close() for client in clients] == [0] * len(clients)


@pytest.fixture
def editor(connect):
    return connect()
