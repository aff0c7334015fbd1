"""A correct identity provider in miniature, which syncs every second until it is ended.

    sync_daemon.py URL TOKEN FILE

FILE is its directory, in the format of the source file. Like a real provider, it remembers the ids that the server
gave it and what it last sent, and writes only what has changed since.
"""

import json
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from http.client import HTTPException
from pathlib import Path
from typing import Any

Json = dict[str, Any]
CORE = "urn:ietf:params:scim:schemas:core:2.0:"


class Refused(Exception):
    """GHES will not do this, which must not stop the rest of the sync."""


class Gone(Refused):
    pass


def send(method: str, path: str, body: Json | None = None) -> Json:
    url, token = sys.argv[1:3]
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/scim+json", "User-Agent": "sync-daemon"}
    request = urllib.request.Request(url + path, json.dumps(body).encode() if body else None, headers, method=method)
    try:
        with urllib.request.urlopen(request, timeout=30) as reply:
            return dict(json.loads(reply.read() or "{}"))
    except urllib.error.HTTPError as error:
        if error.code in (400, 404, 409):
            raise (Gone if error.code == 404 else Refused)(error.read().decode()) from None
        time.sleep(int(error.headers.get("Retry-After", 0)))
        raise


class Resources:
    """The users or the groups, each under its id in the directory."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.ids: dict[str, str] = {}
        self.sent: dict[str, Json] = {}

    def put(self, key: str, wanted: Json) -> None:
        if self.sent.get(key) == wanted:
            return
        body = {"schemas": [CORE + self.kind], "externalId": key, **wanted}
        try:
            if key not in self.ids:
                query = urllib.parse.urlencode({"filter": f'externalId eq "{key}"'})
                for found in send("GET", f"/{self.kind}s?{query}")["Resources"]:
                    self.ids[key] = found["id"]
            if key in self.ids:
                send("PUT", f"/{self.kind}s/{self.ids[key]}", body)
            else:
                self.ids[key] = send("POST", f"/{self.kind}s", body)["id"]
            self.sent[key] = wanted
        except Gone:
            self.forget(key)
        except Refused as error:
            print(f"{key}: {error}", file=sys.stderr)

    def delete(self, key: str) -> None:
        try:
            send("DELETE", f"/{self.kind}s/{self.ids[key]}")
        except Gone:
            pass
        self.forget(key)

    def forget(self, key: str) -> None:
        self.ids.pop(key, None)
        self.sent.pop(key, None)


def user_of(person: Json) -> Json:
    return {
        "userName": person["userName"],
        "displayName": person["displayName"],
        "name": {"givenName": person["givenName"], "familyName": person["familyName"]},
        "emails": [{"value": person["email"], "type": "work", "primary": True}],
        "roles": [{"value": "enterprise_owner" if person["admin"] else "user"}],
        "active": True,
    }


def sync(directory: Json, users: Resources, groups: Resources) -> None:
    send("GET", "/Users?count=1")
    for person in directory["people"]:
        users.put(person["id"], user_of(person))
    for key in users.sent.keys() - {person["id"] for person in directory["people"]}:
        users.put(key, users.sent[key] | {"active": False})
    for group in directory["groups"]:
        members = [{"value": users.ids[it]} for it in group["members"] if it in users.ids]
        groups.put(group["id"], {"displayName": group["name"], "members": members})
    for key in groups.ids.keys() - {group["id"] for group in directory["groups"]}:
        groups.delete(key)


def main() -> None:
    users = Resources("User")
    groups = Resources("Group")
    while True:
        try:
            sync(json.loads(Path(sys.argv[3]).read_text(encoding="utf-8")), users, groups)
        except (OSError, HTTPException) as error:
            print(f"The next sync will try again: {error}", file=sys.stderr)
        time.sleep(1)


if __name__ == "__main__":
    main()
