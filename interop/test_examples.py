"""The examples pass under `ghes-scim exec`, and fail once their connector has a bug."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
COMMANDS = {
    "pytest": ([sys.executable, "-m", "pytest", "-n", "4"], "4 passed"),
    "node": (["node", "--test", "--test-reporter=tap"], "# pass 4"),
}


def run(name, folder):
    command = [os.environ["GHES_SCIM_BINARY"], "exec", "--", *COMMANDS[name][0]]
    environment = {**os.environ, "no_proxy": "*"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", COMMANDS)
def test_an_example_passes(tmp_path, name):
    clean = run(name, shutil.copytree(EXAMPLES / name, tmp_path / name))
    assert clean.returncode == 0 and COMMANDS[name][1] in clean.stdout, clean.stdout
    assert "No findings in" in clean.stdout and clean.stderr == ""


@pytest.mark.parametrize(
    ("name", "old", "new", "rule", "level"),
    [
        ("pytest", '"active": active', '"title": "Dr", "active": active', "unknown-attribute", "warn"),
        ("pytest", 'int(reply.headers.get("Retry-After", 0))', "0", "early-retry", "note"),
        ("node", "    active,", '    title: "Dr", active,', "unknown-attribute", "warn"),
        ("node", "sleep(1000 *", "sleep(0 *", "early-retry", "note"),
    ],
)
def test_a_bug_fails_the_test_and_the_report(tmp_path, name, old, new, rule, level):
    folder = shutil.copytree(EXAMPLES / name, tmp_path / name)
    connector = folder / ("connector.py" if name == "pytest" else "connector.js")
    connector.write_text(connector.read_text().replace(old, new))
    spoiled = run(name, folder)
    assert spoiled.returncode == 1, spoiled.stdout
    # The first is from the fixture, and the second from the report.
    assert f"{rule} ({level}): " in spoiled.stdout and " in sandboxes)" in spoiled.stdout, spoiled.stdout
