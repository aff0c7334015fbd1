"""Fixtures that give each test a GHES of its own. Run the tests with `ghes-scim exec -- pytest`."""

import os
from collections.abc import Iterator
from typing import Any

import httpx
import pytest


class Sandbox(httpx.Client):
    """A client for one sandbox. Give `scim_url` and `token` to the connector under test."""

    def __init__(self, url: str, created: dict[str, Any]) -> None:
        self.url = url
        self.id: str = created["id"]
        self.scim_url: str = created["scimUrl"]
        self.token: str = created["token"]
        # With a User-Agent of its own, what the test sends is not taken for the connector's traffic.
        super().__init__(base_url=url, headers={"Authorization": f"Bearer {self.token}", "User-Agent": "the-test"})

    def add_fault(self, **fault: object) -> None:
        self.post("/_emulator/faults", json=fault).raise_for_status()

    def problems(self) -> list[str]:
        """Describes each finding, each note, and each fault that never fired."""
        report = self.get("/_emulator/findings").raise_for_status().json()
        lines = []
        for results in (report["beforeReset"], report):
            for it in results["findings"] + results["notes"]:
                lines.append(f"{it['rule']} ({it['level']}): {it['example']['message']} {it['advice']}")
            lines += [f"A fault never fired: {it['description']}." for it in results["unfiredFaults"]]
        return lines


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "ghes(seed=None, settings=None): how the test's sandbox starts")


@pytest.fixture
def ghes(request: pytest.FixtureRequest) -> Iterator[Sandbox]:
    """A sandbox, as `@pytest.mark.ghes` describes it. The test fails on any finding or note."""
    url, admin = os.environ["GHES_URL"], {"Authorization": f"Bearer {os.environ['GHES_ADMIN_TOKEN']}"}
    marker = request.node.get_closest_marker("ghes")
    created = httpx.post(f"{url}/_emulator/sandboxes", headers=admin, json=marker.kwargs if marker else {})
    if created.is_error:
        pytest.fail(created.json()["message"], pytrace=False)
    with Sandbox(url, created.json()) as sandbox:
        yield sandbox
        problems = sandbox.problems()
        sandbox.delete(f"/_emulator/sandboxes/{sandbox.id}").raise_for_status()
    if problems:
        pytest.fail("\n".join(problems), pytrace=False)
