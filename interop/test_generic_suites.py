"""Two generic SCIM conformance suites, in lenient mode."""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import httpx2
from scim2_client.engines.httpx2 import SyncSCIMClient
from scim2_tester import Status, check_server

# The only checks that may fail, each with the only way it may. docs/reference/clients.md gives the reasons.
DEPARTURES = {
    "search_with_attributes": "/.search is not found",
    "search_with_excluded_attributes": "/.search is not found",
    "object_creation_without_required_attribute": "400 invalidSyntax instead of invalidValue",
    "object_replacement_without_required_attribute": "400 invalidSyntax instead of invalidValue",
    "check_remove_required_attribute": "400 invalidSyntax instead of mutability",
    "check_remove_attribute": "did not remove attribute 'active'",
}


class WithoutGitHubsErrorKeys(httpx2.HTTPTransport):
    """scim2-client refuses a whole error for the two keys that GitHub adds to the RFC's.

    Dropping them here lets the checks judge the rest of each error.
    """

    def handle_request(self, request):
        response = super().handle_request(request)
        if response.status_code < 400:
            return response
        error = json.loads(response.read())
        del error["message"], error["documentation_url"]
        headers = [(name, value) for name, value in response.headers.items() if name != "content-length"]
        return httpx2.Response(response.status_code, headers=headers, content=json.dumps(error))


def test_scim2_tester(start):
    server = start("--mode", "lenient")
    headers = {"Authorization": f"Bearer {server.token}"}
    with httpx2.Client(base_url=server.url, headers=headers, transport=WithoutGitHubsErrorKeys()) as http:
        results = check_server(SyncSCIMClient(http), seed=1)
    print("\nscim2-tester:", dict(Counter(result.status.name.lower() for result in results)))
    failed = [result for result in results if result.status != Status.SUCCESS]
    for result in failed:
        assert result.title in DEPARTURES and DEPARTURES[result.title] in result.reason, (result.title, result.reason)
    assert {result.title for result in failed} == DEPARTURES.keys()
    docs = (Path(__file__).parents[1] / "docs/reference/clients.md").read_text()
    assert [title for title in DEPARTURES if f"`{title}`" not in docs] == []


def test_scim_sanity(start):
    server = start("--mode", "lenient")
    program = Path(sys.executable).with_name("scim-sanity")
    command = [program, "probe", server.url, "--token", server.token, "--i-accept-side-effects", "--json-output"]
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    print("\nscim-sanity:", report["summary"])
    others = [result for result in report["results"] if result["status"] != "pass"]
    # It skips the draft resource types for AI agents, which no schema here announces.
    assert all(result["status"] == "skip" and result["name"].startswith("Agent") for result in others), others
    assert report["summary"]["passed"] > 20
