import pytest

USERS = "/api/v3/scim/v2/Users"
ADA = {
    "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"],
    "externalId": "e1",
    "userName": "ada@example.com",
    "displayName": "Ada Lee",
    "active": True,
    "emails": [{"value": "ada@example.com", "type": "work", "primary": True}],
}


def test_a_user_gets_a_login(ghes):
    assert ghes.post(USERS, json=ADA).status_code == 201
    assert ghes.get("/api/v3/users/ada").json()["name"] == "Ada Lee"


@pytest.mark.parametrize("status", [429, 500, 502, 503])
def test_a_retry_finds_the_user_stored(ghes, status):
    ghes.post("/_emulator/faults", json={"method": "POST", "status": status, "when": "after"})
    assert [ghes.post(USERS, json=ADA).status_code for _ in range(2)] == [status, 409]
