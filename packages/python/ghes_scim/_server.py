"""Starting a server, or finding one that runs."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata

from ._client import Client, GhesError
from ._sandbox import Sandbox

# A test may stand at a breakpoint for this long.
TTL_SECONDS = 3600
# `exec` serves for as long as this program runs, and its input closes however our process ends.
KEEPER = """\
import json, os, sys
print(json.dumps({name: os.environ.get(name) for name in ["GHES_URL", "GHES_ADMIN_TOKEN", "SCIM_CA_CERT"]}), flush=True)
sys.stdin.read()
"""


class Server(Client):
    """A running server. Its `token` is an admin token."""

    @contextmanager
    def sandbox(
        self, *, seed: object = None, settings: Mapping[str, object] | None = None, ttl: int = TTL_SECONDS
    ) -> Iterator[Sandbox]:
        """Creates a sandbox. At the end it is deleted, and its problems raise an `AssertionError`."""
        sandbox = self._create_sandbox({"seed": seed, "settings": settings, "ttl": ttl})
        try:
            yield sandbox
        except BaseException:
            # A finding is often why the block failed. Its own error, skip or interrupt stays as it is.
            for problem in sandbox._close():
                print(problem, file=sys.stderr)
            raise
        if problems := sandbox._close():
            raise AssertionError("\n".join(problems))

    def _create_sandbox(self, options: Mapping[str, object]) -> Sandbox:
        created = self.post("/_emulator/sandboxes", json={"ttl": TTL_SECONDS, **options})
        return Sandbox(self, created.raise_for_status().json())


@contextmanager
def start(*flags: str | os.PathLike[str]) -> Iterator[Server]:
    """Starts a server in memory on a free port, with the flags of `ghes-scim exec`."""
    command = [_find_binary(), "exec", *flags, "--", sys.executable, "-I", "-c", KEEPER]
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        try:
            # In a session of its own, it outlasts a Ctrl-C until the tests have cleaned up.
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, start_new_session=True
            )
        except OSError as error:
            raise GhesError(f"ghes-scim could not be started: {error}") from None
        with process:
            if sys.platform != "win32" and process.stdin:
                # A forked child, as of multiprocessing, would hold the keeper's input open.
                os.register_at_fork(after_in_child=process.stdin.close)

            def stop() -> str:
                process.communicate()
                log.seek(0)
                return log.read()

            line = process.stdout.readline() if process.stdout else b""
            if not line.startswith(b"{"):
                raise GhesError(f"The server did not start. {stop().strip()}")
            try:
                yield server_of(json.loads(line))
            finally:
                sys.stderr.write(stop())


def server_of(variables: Mapping[str, str]) -> Server:
    """Returns the server that the variables of `exec` describe."""
    if not variables["GHES_URL"].startswith(("http://", "https://")):
        raise GhesError("GHES_URL must start with http:// or https://.")
    if not variables.get("GHES_ADMIN_TOKEN"):
        raise GhesError("GHES_URL names a server, so GHES_ADMIN_TOKEN must have one of its admin tokens.")
    return Server(variables["GHES_URL"], variables["GHES_ADMIN_TOKEN"], variables.get("SCIM_CA_CERT") or None)


def _find_binary() -> str:
    """An IDE does not put the environment's commands on the PATH, so the package's own record comes first."""
    if override := os.environ.get("GHES_SCIM_BINARY"):
        return override
    for file in metadata.files("ghes-scim") or []:
        if file.name in ("ghes-scim", "ghes-scim.exe") and os.path.isfile(str(file.locate())):
            return str(file.locate())
    # That is where `pip install --target` puts it.
    beside = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin")
    if found := shutil.which("ghes-scim", path=beside) or shutil.which("ghes-scim"):
        return found
    raise GhesError("The command ghes-scim was not found. Install the package again, or set GHES_SCIM_BINARY.")
