"""Requests to the server."""

from __future__ import annotations

import http.client
import ssl
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from json import dumps, loads
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

TIMEOUT_SECONDS = 120
# The server tells clients apart by this, so what a test sends is not taken for the connector's traffic.
USER_AGENT = "the-test"


class GhesError(Exception):
    """The server could not be started or reached, or it refused a request."""


@dataclass(frozen=True)
class Response:
    request_line: str
    status_code: int
    headers: http.client.HTTPMessage
    text: str

    def json(self) -> Any:
        return loads(self.text)

    def raise_for_status(self) -> Response:
        if self.status_code >= 400:
            raise GhesError(f"{self.request_line} got {self.status_code}: {self.text}")
        return self


class Client:
    def __init__(self, url: str, token: str, ca_cert: str | None = None) -> None:
        self.url = url.rstrip("/")
        self.token = token
        self.ca_cert = ca_cert

    def request(
        self,
        method: str,
        path: str,
        *,
        json: object = None,
        params: Mapping[str, object] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Response:
        """Sends the token to `path`, which starts with a slash or is a whole URL. Any status is returned."""
        target = urlsplit(self.url + path if path.startswith("/") else path)
        server = urlsplit(self.url)
        if (target.scheme, target.netloc) != (server.scheme, server.netloc):
            raise GhesError(f"The path {path!r} must start with a slash or with {self.url}.")
        query = "&".join(filter(None, [target.query, urlencode(params or {})]))
        line = quote(f"{target.path}?{query}" if query else target.path, safe="%/?&=+:@,;")
        sent = {"Authorization": f"Bearer {self.token}", "User-Agent": USER_AGENT}
        if json is not None:
            sent["Content-Type"] = "application/scim+json" if "/scim/" in target.path else "application/json"
        sent.update((name.title(), value) for name, value in (headers or {}).items())
        try:
            with closing(self._connect()) as connection:
                connection.request(method, line, None if json is None else dumps(json), sent)
                reply = connection.getresponse()
                return Response(f"{method} {line}", reply.status, reply.headers, reply.read().decode(errors="replace"))
        except (OSError, http.client.HTTPException) as error:
            raise GhesError(f"{method} {line} got no answer from {self.url}: {error}") from None

    def get(self, path: str, *, params: Mapping[str, object] | None = None) -> Response:
        return self.request("GET", path, params=params)

    def post(self, path: str, *, json: object = None) -> Response:
        return self.request("POST", path, json=json)

    def put(self, path: str, *, json: object = None) -> Response:
        return self.request("PUT", path, json=json)

    def patch(self, path: str, *, json: object = None) -> Response:
        return self.request("PATCH", path, json=json)

    def delete(self, path: str) -> Response:
        return self.request("DELETE", path)

    def _connect(self) -> http.client.HTTPConnection:
        server = urlsplit(self.url)
        if server.scheme != "https":
            return http.client.HTTPConnection(server.netloc, timeout=TIMEOUT_SECONDS)
        context = ssl.create_default_context(cafile=self.ca_cert)
        return http.client.HTTPSConnection(server.netloc, timeout=TIMEOUT_SECONDS, context=context)
