"""All twelve operations. githubkit parses each reply with models made from GitHub's description."""

import pytest
from conftest import CLOUD
from githubkit import GitHub

USER = "urn:ietf:params:scim:schemas:core:2.0:User"
GROUP = "urn:ietf:params:scim:schemas:core:2.0:Group"
PATCH = "urn:ietf:params:scim:api:messages:2.0:PatchOp"


def patch(op, path, value):
    return {"schemas": [PATCH], "Operations": [{"op": op, "path": path, "value": value}]}


@pytest.mark.parametrize(("flags", "root"), [(("--allow", "enterprise-path"), "/api/v3/"), (CLOUD, "/")])
def test_twelve_operations(start, flags, root):
    server = start("--mode", "strict", *flags)
    # The description types a PATCH value as a string, which its own examples contradict.
    github = GitHub(server.token, base_url=server.origin + root, rest_api_validate_body=False, http_cache=False)
    admin = github.rest("ghec-2022-11-28").enterprise_admin
    ada = {
        "schemas": [USER],
        "externalId": "e1",
        "active": True,
        "userName": "ada@example.com",
        "name": {"givenName": "Ada", "familyName": "Lee"},
        "displayName": "Ada Lee",
        "emails": [{"value": "ada@example.com", "type": "work", "primary": True}],
        "roles": [{"value": "user", "primary": True}],
    }
    engineering = {"schemas": [GROUP], "externalId": "g1", "displayName": "Engineering", "members": []}

    user = admin.provision_enterprise_user("acme", data=ada).parsed_data
    assert (user.user_name, user.meta.resource_type) == ("ada@example.com", "User")
    renamed = admin.set_information_for_provisioned_enterprise_user(user.id, "acme", data=ada | {"displayName": "A"})
    assert renamed.parsed_data.display_name == "A"

    group = admin.provision_enterprise_group("acme", data=engineering).parsed_data
    assert group.members == []
    staff = engineering | {"displayName": "Staff"}
    replaced = admin.set_information_for_provisioned_enterprise_group(group.id, "acme", data=staff)
    assert replaced.parsed_data.display_name == "Staff"
    joined = admin.update_attribute_for_enterprise_group(
        group.id, "acme", data=patch("add", "members", [{"value": user.id}])
    )
    # This is the one operation for which githubkit names no model.
    assert [member.value for member in type(group).model_validate(joined.json()).members] == [user.id]

    assert (
        admin.get_provisioning_information_for_enterprise_user(user.id, "acme").parsed_data.groups[0].display == "Staff"
    )
    assert (
        admin.get_provisioning_information_for_enterprise_group(group.id, "acme").parsed_data.members[0].display == "A"
    )
    users = admin.list_provisioned_identities_enterprise("acme", filter_='externalId eq "e1"').parsed_data
    assert [found.id for found in users.resources] == [user.id]
    groups = admin.list_provisioned_groups_enterprise("acme", excluded_attributes="members").parsed_data
    assert [found.id for found in groups.resources] == [group.id]

    suspended = admin.update_attribute_for_enterprise_user(user.id, "acme", data=patch("replace", "active", False))
    assert suspended.parsed_data.active is False
    assert admin.delete_user_from_enterprise(user.id, "acme").status_code == 204
    assert admin.delete_scim_group_from_enterprise(group.id, "acme").status_code == 204
    assert admin.list_provisioned_identities_enterprise("acme").parsed_data.total_results == 0
    assert server.send("GET", "/_emulator/findings")["findings"] == []
