"""Installs the files in the folder GHES_SCIM_DIST, as a user would."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
FOLDERS = [it for it in os.environ["PATH"].split(os.pathsep) if not shutil.which("cargo", path=it)]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("GHES_", "PYTEST_"))}
ENVIRONMENT |= {"PATH": os.pathsep.join(FOLDERS), "NO_COLOR": "1"}

collect_ignore = ["released"]


def run(command, folder, status=0, **variables):
    """Returns both outputs as one text."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 300}
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT | variables, check=False, **options)
    assert done.returncode == status, done.stdout
    return done.stdout


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def assert_server_ends_with(command, folder, signal):
    """`command` has to write the URL of its server to the file `url`, and then wait."""
    url = folder / "url"
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.DEVNULL) as process:

        def is_up():
            check = ["curl", "--noproxy", "*", "-sfo", os.devnull, f"{url.read_text()}/_emulator/health"]
            return subprocess.run(check, check=False).returncode == 0

        try:
            wait_until(lambda: url.exists() and is_up())
        finally:
            process.send_signal(signal)
    wait_until(lambda: not is_up())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="session")
def dist():
    return Path(os.environ["GHES_SCIM_DIST"])


@pytest.fixture(scope="session")
def commands(dist, tmp_path_factory):
    """The commands of a new virtual environment, which is not on the PATH."""
    folder = tmp_path_factory.mktemp("venv")
    run([sys.executable, "-m", "venv", folder], folder)
    pins = HERE.parents[1] / "interop/requirements.txt"
    run([folder / "bin/pip", "install", "-c", pins, *dist.glob("*.whl"), "pytest", "pytest-xdist", "httpx"], folder)
    return folder / "bin"


@pytest.fixture(scope="session")
def project(dist, tmp_path_factory):
    """A project that has only the test runners and our packages. Each test takes a folder in it."""
    folder = tmp_path_factory.mktemp("project")
    for name in ["package.json", "package-lock.json"]:
        shutil.copy(HERE / name, folder)
    run(["npm", "install", "--save-dev", "--ignore-scripts", "--no-audit", *dist.glob("*.tgz")], folder)
    return folder
