import pytest
from connector import Connector

ADA = ("e1", "ada@example.com", "Ada Lee")


@pytest.fixture
def connector(ghes):
    return Connector(ghes.scim_url, ghes.token)


@pytest.mark.ghes(settings={"mode": "strict"})
def test_a_joiner_gets_a_login(ghes, connector):
    connector.push(*ADA)
    assert ghes.get("/api/v3/users/ada").json()["name"] == "Ada Lee"


@pytest.mark.ghes(seed={"accounts": [{"login": "ada", "id": 7}]})
def test_a_rehire_gets_the_same_account_back(ghes, connector):
    for active in (True, False, True):
        connector.push(*ADA, active=active)
    assert ghes.get("/api/v3/users/ada").json()["id"] == 7


@pytest.mark.parametrize("fault", [{"status": 429, "retryAfter": 1}, {"status": 503, "when": "after"}])
def test_a_failed_create_is_tried_again(ghes, connector, fault):
    ghes.add_fault(method="POST", **fault)
    connector.push(*ADA)
    assert ghes.get(f"{ghes.scim_url}/Users").json()["totalResults"] == 1
