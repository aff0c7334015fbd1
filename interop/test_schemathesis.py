"""schemathesis makes requests from the control API's description, and judges the replies by it."""

import subprocess
import sys
from pathlib import Path

# No schema can say that a seed's or a source file's names are unique and that its references resolve.
# Without an identity provider, a samlResponse gets 404.
# A fault whose path no request can match gets 400.
SETTINGS = """
[[operations]]
include-operation-id = ["importState", "createSandbox", "listDifferences"]
checks.positive_data_acceptance.enabled = false

[[operations]]
include-operation-id = "checkSignIn"
checks.positive_data_acceptance.expected-statuses = ["200", "404"]

[[operations]]
include-operation-id = "addFault"
checks.positive_data_acceptance.expected-statuses = ["201", "400"]
"""


def test_the_control_api_fits_its_description(start, tmp_path):
    server = start("--seed", str(Path(__file__).parents[1] / "config/example-company.json"))
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.origin}/_emulator/openapi.json"]
    command += ["--header", f"Authorization: Bearer {server.token}", "--no-color"]
    command += ["--seed", "7644", "--max-examples", "50", "--generation-database", "none", "--continue-on-failure"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300, check=False)
    assert run.returncode == 0 and "Tested: 19" in run.stdout, run.stdout + run.stderr
