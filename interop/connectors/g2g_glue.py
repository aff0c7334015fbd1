"""Runs the real command of g2g-scim-sync, with the source file of `ghes-scim verify` in place of Google Workspace."""

import json
import os
import sys
import types
from pathlib import Path
from urllib.parse import urlsplit

from g2g_scim_sync.models import GoogleUser

SOURCE = json.loads(Path(os.environ["SCIM_SOURCE"]).read_text(encoding="utf-8"))


class Google:
    def __init__(self, **_: object) -> None:
        pass

    async def get_all_users(self, *_: object) -> list[GoogleUser]:
        return [
            GoogleUser(
                id=person["id"],
                primary_email=person["email"],
                given_name=person["givenName"],
                family_name=person["familyName"],
                full_name=person["displayName"],
                # By default it makes a group of each part of a person's organizational unit.
                org_unit_path="/".join(
                    [
                        "/Staff",
                        *(it["name"].replace("/", " ") for it in SOURCE["groups"] if person["id"] in it["members"]),
                    ]
                ),
            )
            for person in SOURCE["people"]
        ]


def main() -> None:
    google_client = types.ModuleType("g2g_scim_sync.google_client")
    vars(google_client)["GoogleWorkspaceClient"] = Google
    sys.modules[google_client.__name__] = google_client
    from g2g_scim_sync import cli

    config = Path(os.environ["SCIM_STATE_DIR"], "config.toml")
    config.write_text(f"""
        [google]
        service_account_file = {json.dumps(__file__)}
        domain = "example.com"
        subject_email = "admin@example.com"
        organizational_units = ["/Staff"]
        [github]
        hostname = "{urlsplit(os.environ["SCIM_URL"]).netloc}"
        scim_token = "{os.environ["SCIM_TOKEN"]}"
        enterprise_account = "acme"
        enterprise_owners = {json.dumps([person["email"] for person in SOURCE["people"] if person["admin"]])}
    """)
    sys.argv[1:] = ["--config", str(config)]
    cli.main()


if __name__ == "__main__":
    main()
