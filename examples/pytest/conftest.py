import os

import httpx
import pytest


@pytest.fixture
def ghes():
    """A client for a GHES of the test's own. The test fails if a request left a finding."""
    url, admin = os.environ["GHES_URL"], {"Authorization": f"Bearer {os.environ['GHES_ADMIN_TOKEN']}"}
    sandbox = httpx.post(f"{url}/_emulator/sandboxes", headers=admin, json={}).raise_for_status().json()
    with httpx.Client(base_url=url, headers={"Authorization": f"Bearer {sandbox['token']}"}) as client:
        yield client
        findings = client.get("/_emulator/findings").raise_for_status().json()["findings"]
        client.delete(f"/_emulator/sandboxes/{sandbox['id']}")
    assert [f"{it['example']['message']} {it['advice']}" for it in findings] == []
