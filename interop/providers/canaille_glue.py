"""Puts the source file of `ghes-scim verify --service` into Canaille, as its administrator would.

This sends no SCIM. Canaille does that by itself whenever a user or a group is saved, so only what has changed is saved.
Canaille's database is in SCIM_STATE_DIR, and is given the URL and the token once.
"""

import json
import os
import uuid
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

# Canaille is installed in an environment of its own, which the linters do not see.
from canaille import create_app  # type: ignore[import-not-found]
from canaille.app.models import MODELS  # type: ignore[import-not-found]
from canaille_relay import relay_to

Entry = dict[str, Any]

URL = os.environ["SCIM_URL"]
CONFIG = {
    "SECRET_KEY": "only for this test",
    "SERVER_NAME": "canaille.localhost",
    "CANAILLE": {"DATABASE": "sql", "ENABLE_PASSWORD_COMPROMISSION_CHECK": False},
    "CANAILLE_SQL": {"DATABASE_URI": f"sqlite:///{os.environ['SCIM_STATE_DIR']}/canaille.db"},
    # Canaille provisions everybody to an application on a trusted domain.
    "CANAILLE_OIDC": {"TRUSTED_DOMAINS": ["127.0.0.1"]},
    "CANAILLE_SCIM": {"ENABLE_CLIENT": True},
}


def canaille_id(source_id: str) -> str:
    return str(uuid.uuid5(uuid.NAMESPACE_OID, source_id))


class Administrator:
    def __init__(self, backend: Any) -> None:
        self.backend = backend

    def find(self, model: str, **attributes: object) -> Any:
        return self.backend.get(MODELS[model], **attributes)

    def put(self, model: str, source_id: str, **attributes: object) -> Any:
        """Creates or changes an object, unless it has these attributes already."""
        stored = self.find(model, id=canaille_id(source_id)) or MODELS[model](id=canaille_id(source_id))
        changes = {name: value for name, value in attributes.items() if getattr(stored, name) != value}
        for name, value in changes.items():
            setattr(stored, name, value)
        if changes:
            self.backend.save(stored)
        return stored

    def add_application(self) -> None:
        if self.find("client", client_id="ghes"):
            return
        client = self.put("client", "application", client_id="ghes", client_name="GHES", client_uri=URL)
        token = {"token_id": "ghes", "access_token": os.environ["SCIM_TOKEN"], "lifetime": 24 * 60 * 60}
        self.put("token", "token", client=client, issue_date=datetime.now(UTC), **token)

    def lock(self, leaver: Entry) -> None:
        user = self.find("user", id=canaille_id(leaver["id"]))
        if user and not user.lock_date:
            self.put("user", leaver["id"], lock_date=datetime.now(UTC))

    def put_person(self, person: Entry) -> None:
        # Canaille's user names are unique, so a leaver has to give theirs up for a namesake.
        holder = self.find("user", user_name=person["userName"])
        if holder and holder.lock_date and holder.id != canaille_id(person["id"]):
            holder.user_name = f"former.{holder.user_name}"
            self.backend.save(holder)
        self.put(
            "user",
            person["id"],
            user_name=person["userName"],
            emails=[person["email"]],
            display_name=person["displayName"],
            given_name=person["givenName"],
            family_name=person["familyName"],
            formatted_name=f"{person['givenName']} {person['familyName']}",
            lock_date=None,
        )

    def put_group(self, group: Entry) -> None:
        wanted = [self.find("user", id=canaille_id(it)) for it in group["members"]]
        stored = self.find("group", id=canaille_id(group["id"]))
        kept = [it for it in stored.members if it in wanted] if stored else []
        members = kept + [it for it in wanted if it not in kept]
        self.put("group", group["id"], display_name=group["name"], members=members)

    def delete_groups_except(self, groups: list[Entry]) -> None:
        wanted = {canaille_id(it["id"]) for it in groups}
        for stored in self.backend.query(MODELS["group"]):
            if stored.id not in wanted:
                self.backend.delete(stored)


def main() -> None:
    source = json.loads(Path(os.environ["SCIM_SOURCE"]).read_text(encoding="utf-8"))
    app = create_app(CONFIG)
    with relay_to(URL) as proxy, app.app_context():
        os.environ.update(http_proxy=proxy, no_proxy="")
        administrator = Administrator(app.backend)
        administrator.add_application()
        for leaver in source["leavers"]:
            administrator.lock(leaver)
        for person in source["people"]:
            administrator.put_person(person)
        administrator.delete_groups_except(source["groups"])
        for group in source["groups"]:
            administrator.put_group(group)


if __name__ == "__main__":
    main()
