import pytest
from live_service import live_service
from waiting import PATIENCE

from duhem.service.http.server import ServerLimits


@pytest.fixture(scope="session")
def service():
    with live_service(ServerLimits(workers=1, time_limit=PATIENCE)) as client:
        yield client
