"""Runs the sync of Keeper Commander's `scim push`, with the source file of `ghes-scim verify` as its directory.

The command itself needs a Keeper login, so this calls its four steps in the command's own order.
"""

import json
import os
from pathlib import Path

from keepercommander.commands.scim import ScimPushCommand
from keepercommander.scim.models import ScimGroup, ScimUser

SOURCE = json.loads(Path(os.environ["SCIM_SOURCE"]).read_text(encoding="utf-8"))
URL, TOKEN = os.environ["SCIM_URL"], os.environ["SCIM_TOKEN"]
# Its own sources keep a leaver, as disabled. With this variable they are missing instead.
LEAVERS = [] if "WITHOUT_LEAVERS" in os.environ else SOURCE["leavers"]


def main() -> None:
    groups = {it["id"]: ScimGroup(id=it["id"], name=it["name"]) for it in SOURCE["groups"]}
    users = {
        person["id"]: ScimUser(
            id=person["id"],
            # It sends this field as the userName, and sends no email.
            email=person["userName"],
            full_name=person["displayName"],
            first_name=person["givenName"],
            last_name=person["familyName"],
            active=person not in LEAVERS,
            groups=[it["id"] for it in SOURCE["groups"] if person["id"] in it["members"]],
        )
        for person in LEAVERS + SOURCE["people"]
    }
    stored = list(ScimPushCommand.scim_keeper(URL, TOKEN))
    stored_users = {it.id: it for it in stored if isinstance(it, ScimUser)}
    stored_groups = {it.id: it for it in stored if isinstance(it, ScimGroup)}
    ScimPushCommand.sync_groups(URL, TOKEN, stored_groups, groups)
    ScimPushCommand.sync_users(URL, TOKEN, stored_users, users)
    ScimPushCommand.sync_membership(URL, TOKEN, stored_groups, stored_users, users)


if __name__ == "__main__":
    main()
