import os
import subprocess
from dataclasses import dataclass

import httpx
import pytest

TOKEN = "ghp_theInteropSuitesToken"
# A database belongs to one platform, so the cloud never uses INTEROP_DATABASE.
CLOUD = ("--cloud", "octo", "--enterprise", "acme", "--database", "sqlite::memory:")


@dataclass
class Server:
    url: str
    token: str = TOKEN

    @property
    def origin(self):
        return "/".join(self.url.split("/")[:3])

    def send(self, method, path, body=None):
        """A path without a leading slash is below the SCIM root."""
        url = self.origin + path if path.startswith("/") else f"{self.url}/{path}"
        reply = httpx.request(method, url, json=body, headers={"Authorization": f"Bearer {self.token}"})
        return reply.raise_for_status().json() if reply.content else reply.raise_for_status()


@pytest.fixture
def start_for_gh(start, tmp_path, monkeypatch):
    """Starts the binary with HTTPS, and points gh at it and at nothing else."""

    def start_for_gh(*flags):
        certificate = str(tmp_path / "cert.pem")
        monkeypatch.setenv("SSL_CERT_FILE", certificate)
        server = start("--tls-self-signed", certificate, *flags)
        settings = {
            "GH_HOST": server.origin.removeprefix("https://"),
            "GH_ENTERPRISE_TOKEN": server.token,
            "GH_CONFIG_DIR": str(tmp_path),
            "GH_NO_UPDATE_NOTIFIER": "1",
            "GH_TELEMETRY": "false",
        }
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        # With one of these, `gh auth status` would ask github.com about it too.
        for name in ["GH_TOKEN", "GITHUB_TOKEN"]:
            monkeypatch.delenv(name, raising=False)
        return server

    return start_for_gh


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
        server.send("POST", "/_emulator/reset")
        return server

    yield start
    for process in processes:
        process.terminate()
        process.communicate()
