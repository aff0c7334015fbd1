"""compare against SCIM servers that are not GHES: it reports their differences, and does not fail."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

PEERS = Path(__file__).parents[1] / "benches/peers"
SCIM2_SERVER = [Path(sys.executable).with_name("scim2-server"), "--bearer-token", "peer", "--port"]


@pytest.mark.parametrize(
    ("command", "root", "alike", "can_delete"),
    [(SCIM2_SERVER, "/v2", "unknown-uuid", True), (["node", PEERS / "scimmy.js"], "/scim/v2", "head", False)],
    ids=["scim2-server", "SCIMMY"],
)
def test_a_generic_server_differs(request, tmp_path, command, root, alike, can_delete):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    peer = subprocess.Popen([*command, str(port)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    request.addfinalizer(lambda: (peer.terminate(), peer.wait()))
    url = f"http://127.0.0.1:{port}{root}"

    def users():
        return httpx.get(f"{url}/Users", headers={"Authorization": "Bearer peer"}, trust_env=False).json()

    for _ in range(600):
        try:
            users()
            break
        except httpx.ConnectError:
            time.sleep(0.1)

    def compare(*flags):
        command = [os.environ["GHES_SCIM_BINARY"], "compare", "--format", "json", *flags]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert run.returncode == 1, run.stderr
        probes = json.loads(run.stdout)["probes"]
        return {probe["name"] for probe in probes if probe["result"] == "different"}, run

    first, run = compare("--url", url, "--token", "peer", "--write", "--record", "r", "--write-config", "c")
    assert {"reply-headers", "taken-login", "unsupported-filter"} <= first
    assert alike not in first
    left = users()["totalResults"]
    assert (run.stderr.count("by hand: the user"), left == 0) == (left, can_delete), run.stderr
    still, _ = compare("--recording", "r", "--config", "c")
    assert still == set(json.loads(run.stdout)["unclosed"]) and len(still) < len(first)
