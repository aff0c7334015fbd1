"""PyGithub and gh make a team that follows a group, while SCIM changes that group."""

import json
import subprocess

import github
import pytest

CORE = "urn:ietf:params:scim:schemas:core:2.0"
NAMES = ["ada", "ben", "cy"]
MEMBERS = """query($endCursor: String) { organization(login: "acme") { team(slug: "platform") {
  members(first: 2, after: $endCursor) { nodes { login } pageInfo { hasNextPage endCursor } } } } }"""


class Provider:
    """Provisions the group Engineering, with everybody in NAMES."""

    def __init__(self, server):
        self.server = server
        self.ids = {name: server.send("POST", "Users", self.user(name))["id"] for name in NAMES}
        members = [{"value": user_id} for user_id in self.ids.values()]
        group = {"schemas": [f"{CORE}:Group"], "externalId": "g", "displayName": "Engineering", "members": members}
        self.group = "Groups/" + server.send("POST", "Groups", group)["id"]

    def user(self, name):
        emails = [{"value": f"{name}@example.com", "type": "work", "primary": True}]
        names = dict.fromkeys(["externalId", "userName", "displayName"], name)
        return {"schemas": [f"{CORE}:User"], "active": True, "emails": emails, **names}

    def patch(self, resource, op, path, value):
        operations = [{"op": op, "path": path, "value": value}]
        body = {"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations}
        self.server.send("PATCH", resource, body)

    def changes(self):
        """Makes one change at a time, and yields who should be on the team after it."""
        yield NAMES
        self.patch(self.group, "remove", "members", [{"value": self.ids["ben"]}])
        yield ["ada", "cy"]
        self.patch(f"Users/{self.ids['ada']}", "replace", "active", False)
        yield ["cy"]
        self.patch(f"Users/{self.ids['ada']}", "replace", "active", True)
        self.patch(self.group, "add", "members", [{"value": self.ids["ben"]}])
        yield NAMES


def test_pygithub(start):
    server = start("--mode", "strict")
    provider = Provider(server)
    unhurried = {"seconds_between_requests": 0, "seconds_between_writes": 0}
    client = github.Github(
        base_url=f"{server.origin}/api/v3", auth=github.Auth.Token(server.token), per_page=2, **unhurried
    )
    me = client.get_user_by_id(client.get_user().id)

    # PyGithub has no methods for these routes.
    def call(method, url, body=None):
        return client.requester.requestJsonAndCheck(method, url, input=body)[1]

    call("POST", "/admin/organizations", {"login": "acme", "admin": me.login})
    assert [found.login for found in client.get_organizations()] == ["acme"]
    assert [found.login for found in client.get_user().get_orgs()] == ["acme"]
    acme = client.get_organization("acme")
    team = acme.create_team("Platform", privacy="closed", description="Runs it")
    link = f"{team.url}/external-groups"
    assert team.get_team_membership(me).role == "maintainer"
    with pytest.raises(github.GithubException, match="400.*explicit members"):
        call("PATCH", link, {"group_id": 1})
    team.remove_membership(me)
    call("PATCH", link, {"group_id": 1})

    people = [client.get_user(name) for name in NAMES]
    for expected in provider.changes():
        assert [member.login for member in team.get_members()] == expected
        assert [member.login for member in acme.get_members(role="member")] == expected
        for circle in (team, acme):
            assert [person.login for person in people if circle.has_in_members(person)] == expected
        assert acme.get_team(team.id).members_count == len(expected)
    with pytest.raises(github.GithubException, match="403"):
        team.add_membership(me)

    team.edit("Core", notification_setting="notifications_disabled")
    assert acme.get_team_by_slug("core").description == "Runs it"
    acme.add_to_members(people[0], role="admin")
    assert people[0].get_organization_membership("acme").role == "admin"
    team.delete()
    assert acme.get_teams().totalCount == 0
    assert [member.login for member in acme.get_members()] == [me.login, "ada"]
    acme.remove_from_membership(people[0])
    assert not acme.has_in_members(people[0])
    assert server.send("GET", "/_emulator/findings")["findings"] == []


def test_gh_over_self_signed_https(start_for_gh):
    server = start_for_gh("--mode", "strict")
    provider = Provider(server)

    def run(*arguments, status=0):
        done = subprocess.run(["gh", *arguments], capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stderr if status else done.stdout

    def gh(arguments, status=0):
        return run("api", *arguments.split(), status=status)

    assert "account scim-admin" in run("auth", "status")

    gh("admin/organizations -f login=acme -f admin=scim-admin")
    assert run("org", "list").split() == ["acme"]
    team = "orgs/acme/teams/" + json.loads(gh("orgs/acme/teams -f name=Platform"))["slug"]
    group = gh("--paginate orgs/acme/external-groups --jq .groups[].group_id")
    link = f"-X PATCH {team}/external-groups -F group_id={group}"
    assert "explicit members. (HTTP 400)" in gh(link, status=1)
    gh(f"-X DELETE {team}/memberships/scim-admin")
    gh(link)
    for expected in provider.changes():
        assert gh(f"--paginate {team}/members?per_page=2 --jq .[].login").split() == expected
        assert gh("--paginate orgs/acme/members?per_page=2 --jq .[].login").split() == ["scim-admin", *expected]
        logins = ".data.organization.team.members.nodes[].login"
        assert run("api", "graphql", "--paginate", "-f", f"query={MEMBERS}", "--jq", logins).split() == expected
    search = "enterprises/acme/audit-log -X GET -F per_page=1 -f phrase=user:ben"
    assert gh(f"--paginate {search} --jq .[].action").split().count("org.add_member") == 2
    assert server.send("GET", "/_emulator/findings")["findings"] == []
