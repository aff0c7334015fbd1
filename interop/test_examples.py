"""The examples of a sandbox for each test pass, and fail on a finding."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("name", "command", "passed", "edit"),
    [
        ("pytest", [sys.executable, "-m", "pytest", "-n", "4"], "5 passed", ('"active"', '"title": "Dr", "active"')),
        ("node", ["node", "--test", "--test-reporter=tap"], "# pass 2", ("active:", 'title: "Dr", active:')),
    ],
)
def test_an_example_passes_until_it_leaves_a_finding(start, tmp_path, name, command, passed, edit):
    server, folder = start(), shutil.copytree(EXAMPLES / name, tmp_path / name)
    environment = {**os.environ, "GHES_URL": server.origin, "GHES_ADMIN_TOKEN": server.token}

    def run():
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)

    clean = run()
    assert clean.returncode == 0 and passed in clean.stdout, clean.stdout
    (test,) = folder.glob("*connector*")
    test.write_text(test.read_text().replace(*edit))
    spoiled = run()
    assert spoiled.returncode == 1 and "title is not stored by GHES" in spoiled.stdout, spoiled.stdout
    assert server.send("GET", "/_emulator/sandboxes")["sandboxes"] == []
    assert server.send("GET", "Users")["totalResults"] == 0
