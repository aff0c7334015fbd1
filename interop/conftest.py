import os
import subprocess
from dataclasses import dataclass

import httpx
import pytest

TOKEN = "ghp_theInteropSuitesToken"


@dataclass
class Server:
    url: str
    token: str = TOKEN

    @property
    def origin(self):
        return self.url.removesuffix("/api/v3/scim/v2")


@pytest.fixture
def start(monkeypatch):
    """Starts the binary with the given flags, on an empty directory."""
    monkeypatch.setenv("no_proxy", "*")
    processes = []

    def start(*flags):
        database = os.environ.get("INTEROP_DATABASE", "sqlite::memory:")
        command = [os.environ["GHES_SCIM_BINARY"], "--listen", "127.0.0.1:0", "--database", database]
        command += ["--token", TOKEN, "--log-level", "error", *flags]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        processes.append(process)
        server = Server(process.stdout.readline().split()[-1])
        reset = httpx.post(f"{server.origin}/_emulator/reset", headers={"Authorization": f"Bearer {TOKEN}"})
        reset.raise_for_status()
        return server

    yield start
    for process in processes:
        process.terminate()
        process.communicate()
