"""Starts a stand-in for the SCIM endpoints of GitHub Enterprise Server, and gives each test a sandbox on it."""

from ._client import GhesError, Response
from ._sandbox import Sandbox
from ._server import Server, start

__all__ = ["GhesError", "Response", "Sandbox", "Server", "start"]
