#!/usr/bin/env python3
"""A small, correct connector to start from. It makes GHES match a file of people and groups.

    ghes-scim verify -- python3 examples/verify/sync.py

It needs only Python 3.9 or later. It keeps no state: each id in the file is the `externalId` on GHES.
"""

from __future__ import annotations

import json
import os
import sys
import time
import urllib.error
import urllib.request
from typing import Any

Json = dict[str, Any]
CORE = "urn:ietf:params:scim:schemas:core:2.0:"
TRIES = 3


class Refused(Exception):
    """GHES will not do this, so it is of no use to try again."""


def send(method: str, path: str, body: Json | None = None) -> Json:
    """Sends a request, and waits and tries again if GHES says that it is busy."""
    headers = {
        "Authorization": f"Bearer {os.environ['SCIM_TOKEN']}",
        "Content-Type": "application/scim+json",
        "User-Agent": "example-sync",
    }
    data = json.dumps(body).encode() if body else None
    request = urllib.request.Request(os.environ["SCIM_URL"] + path, data, headers, method=method)
    for _ in range(TRIES):
        try:
            with urllib.request.urlopen(request, timeout=30) as reply:
                # The PATCH of a large group answers 204, without a body.
                return dict(json.loads(reply.read() or "{}"))
        except urllib.error.HTTPError as error:
            if error.code not in (429, 503):
                raise Refused(f"{method} {path} got {error.code}: {error.read().decode()}") from None
            time.sleep(int(error.headers.get("Retry-After", 1)))
    # Any other failure, such as a lost reply, ends the run too. The next one sees what was stored.
    sys.exit(f"{method} {path} failed {TRIES} times.")


def read_all(path: str) -> dict[str, Json]:
    """Reads every page of a list, and returns the resources that have an `externalId`, by that id."""
    resources: list[Json] = []
    while True:
        page = send("GET", f"{path}?startIndex={len(resources) + 1}&count=100")
        resources += page["Resources"]
        if not page["Resources"] or len(resources) >= page["totalResults"]:
            return {it["externalId"]: it for it in resources if "externalId" in it}


def patch(path: str, operations: list[Json]) -> None:
    if operations:
        send("PATCH", path, {"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations})


def replacements(stored: Json, wanted: Json) -> list[Json]:
    return [{"op": "replace", "path": key, "value": value} for key, value in wanted.items() if stored.get(key) != value]


def sync_user(person: Json, stored: Json | None) -> str:
    """Creates or updates a person's user, and returns its SCIM id."""
    wanted = {
        "userName": person["userName"],
        "displayName": person["displayName"],
        "name": {"givenName": person["givenName"], "familyName": person["familyName"]},
        "emails": [{"value": person["email"], "type": "work", "primary": True}],
        "roles": [{"value": "enterprise_owner" if person["admin"] else "user"}],
        "active": True,
    }
    if stored is None:
        return str(send("POST", "/Users", {"schemas": [CORE + "User"], "externalId": person["id"], **wanted})["id"])
    patch(f"/Users/{stored['id']}", replacements(stored, wanted))
    return str(stored["id"])


def sync_group(group: Json, stored: Json | None, user_ids: dict[str, str]) -> None:
    # A person whom GHES has refused has no user, and so cannot be a member.
    wanted = {user_ids[member] for member in group["members"] if member in user_ids}
    if stored is None:
        body = {"schemas": [CORE + "Group"], "externalId": group["id"], "displayName": group["name"]}
        send("POST", "/Groups", {**body, "members": [{"value": it} for it in sorted(wanted)]})
        return
    current = {member["value"] for member in stored["members"]}
    operations = replacements(stored, {"displayName": group["name"]})
    for op, ids in [("add", wanted - current), ("remove", current - wanted)]:
        if ids:
            operations.append({"op": op, "path": "members", "value": [{"value": it} for it in sorted(ids)]})
    patch(f"/Groups/{stored['id']}", operations)


def main() -> int:
    with open(os.environ["SCIM_SOURCE"], encoding="utf-8") as file:
        source = json.load(file)
    has_failed = False

    users = read_all("/Users")
    user_ids = {person["id"]: users[person["id"]]["id"] for person in source["people"] if person["id"] in users}
    for person in source["people"]:
        try:
            user_ids[person["id"]] = sync_user(person, users.pop(person["id"], None))
        except Refused as error:
            # One person whom GHES refuses must not stop the others.
            print(f"{person['userName']}: {error}", file=sys.stderr)
            has_failed = True
    for leaver in users.values():
        # Deleting a user cannot be undone, so a leaver is only suspended.
        patch(f"/Users/{leaver['id']}", replacements(leaver, {"active": False}))

    # Groups are read last, because a rehire's old memberships show only once they are active again.
    groups = read_all("/Groups")
    for group in source["groups"]:
        sync_group(group, groups.pop(group["id"], None), user_ids)
    for removed in groups.values():
        send("DELETE", f"/Groups/{removed['id']}")
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
