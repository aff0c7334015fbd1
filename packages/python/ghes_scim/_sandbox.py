"""One test's own GHES, and what is checked at its end."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ._client import Client, GhesError


class Sandbox(Client):
    """Give `scim_url` and `token` to the connector under test, and with HTTPS also `ca_cert`."""

    def __init__(self, server: Client, created: Mapping[str, Any]) -> None:
        super().__init__(server.url, created["token"], server.ca_cert)
        self.id: str = created["id"]
        self.scim_url: str = created["scimUrl"]
        self._expected: set[str] = set()
        for warning in created.get("warnings", []):
            warnings.warn(warning, stacklevel=2)

    def add_fault(self, **fault: object) -> None:
        """Makes requests fail, as in `add_fault(method="POST", status=503)`. The fault has to fire."""
        self.post("/_emulator/faults", json=fault).raise_for_status()

    def expect_finding(self, rule: str) -> None:
        """Says that the test provokes a finding or a note of this rule, which then has to come."""
        self._expected.add(rule)

    def assert_state(
        self, expected: Mapping[str, object], *, accept: Iterable[str] = (), group_name: str = "{}"
    ) -> list[str]:
        """Fails on each difference from these people and groups. Returns what was not checked."""
        __tracebackhide__ = True
        kinds = accept if isinstance(accept, str) else ",".join(accept)
        params = {"groupName": group_name, **({"accept": kinds} if kinds else {})}
        report = self.request("POST", "/_emulator/differences", json=expected, params=params).raise_for_status().json()
        if report["count"]:
            lines = [f"{it['message']} {it['advice']}" for it in report["differences"]]
            raise AssertionError("\n".join([f"Differences from the expected state: {report['count']}", *lines]))
        return list(report["unchecked"])

    def problems(self) -> list[str]:
        """Describes each finding and note that is not expected, and each fault or expected finding that never came."""
        return self._problems(self._report())

    def _close(self) -> list[str]:
        """Deletes the sandbox, and returns its problems."""
        report = self._report()
        problems = self._problems(report)
        if self._expected and not problems:
            # Expected findings must not fail the server's report. `all` also clears those from before a reset.
            has_earlier = report["beforeReset"]["findings"] or report["beforeReset"]["notes"]
            self.delete("/_emulator/findings?all=true" if has_earlier else "/_emulator/findings").raise_for_status()
        self.delete(f"/_emulator/sandboxes/{self.id}").raise_for_status()
        return problems

    def _report(self) -> Any:
        reply = self.get("/_emulator/findings")
        if reply.status_code == 401:
            raise GhesError("The sandbox cannot be checked. It was deleted, or had no request for its whole ttl.")
        return reply.raise_for_status().json()

    def _problems(self, report: Any) -> list[str]:
        parts = [report["beforeReset"], report]
        found = [it for part in parts for it in part["findings"] + part["notes"]]
        missing = sorted(self._expected - {it["rule"] for it in found})
        return [
            *(_describe(it) for it in found if it["rule"] not in self._expected),
            *(f"A fault never fired: {it['description']}." for part in parts for it in part["unfiredFaults"]),
            *(f"The test expects {rule}, but no request had that finding or note." for rule in missing),
        ]


def _describe(summary: Any) -> str:
    example = summary["example"]
    return (
        f"{summary['rule']} ({summary['level']}): {example['method']} {example['path']}: {example['message']}\n"
        f"  Change: {summary['advice']}"
    )
