"""The connector under test. It keeps one person's user up to date. Put your own in its place."""

import time

import httpx


class Connector:
    def __init__(self, scim_url: str, token: str) -> None:
        self.http = httpx.Client(base_url=scim_url, headers={"Authorization": f"Bearer {token}"})

    def push(self, employee_id: str, email: str, name: str, *, active: bool = True) -> None:
        """Creates the person's user, or updates it if anything has changed."""
        wanted = {
            "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"],
            "externalId": employee_id,
            "userName": email,
            "displayName": name,
            "active": active,
            "emails": [{"value": email, "type": "work", "primary": True}],
        }
        for _ in range(3):
            reply = self.try_push(wanted)
            if reply.status_code != 429 and not reply.is_server_error:
                break
            time.sleep(int(reply.headers.get("Retry-After", 0)))
        reply.raise_for_status()

    def try_push(self, wanted: dict[str, object]) -> httpx.Response:
        # Each try starts with the lookup, because a create that failed may still have been stored.
        found = self.http.get("/Users", params={"filter": f'externalId eq "{wanted["externalId"]}"'})
        if found.is_error:
            return found
        if not found.json()["Resources"]:
            return self.http.post("/Users", json=wanted)
        (user,) = found.json()["Resources"]
        is_current = all(user.get(key) == value for key, value in wanted.items())
        return found if is_current else self.http.put(f"/Users/{user['id']}", json=wanted)
