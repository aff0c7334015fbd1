"""An HTTP proxy that passes everything on to one server, and replaces the body of its reply to `GET /Schemas`.

Canaille builds its models from that reply, and crashes unless they have all of RFC 7643's attributes.
The emulator lists only those that GHES stores.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlsplit

from scim2_models import Context, Group, ListResponse, Schema, User

HOP_HEADERS = {"connection", "content-length", "transfer-encoding"}


def rfc_schemas() -> bytes:
    schemas = [User.to_schema(), Group.to_schema()]
    reply = ListResponse[Schema](total_results=2, start_index=1, items_per_page=2, resources=schemas)
    return str(reply.model_dump_json(scim_ctx=Context.RESOURCE_QUERY_RESPONSE)).encode()


@contextmanager
def relay_to(scim_url: str) -> Iterator[str]:
    """Yields the URL of the proxy."""
    upstream = urlsplit(scim_url)
    schemas = rfc_schemas()

    class Relay(BaseHTTPRequestHandler):
        def relay(self) -> None:
            target = self.path.removeprefix(f"http://{upstream.netloc}")
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with closing(HTTPConnection(upstream.netloc)) as connection:
                connection.request(self.command, target, sent or None, dict(self.headers))
                reply = connection.getresponse()
                body = reply.read()
            if target == f"{upstream.path}/Schemas" and reply.status == 200:
                body = schemas
            self.send_response_only(reply.status)
            for name, value in reply.getheaders():
                if name.lower() not in HOP_HEADERS:
                    self.send_header(name, value)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = relay

    with ThreadingHTTPServer(("127.0.0.1", 0), Relay) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
