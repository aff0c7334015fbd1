"""The commands in the guide to a rollout are run as they stand, against a server that rehearse has seeded."""

import os
import re
import subprocess
from pathlib import Path

import pytest

GUIDE = Path(__file__).parents[1] / "docs/guides/rollout.md"
# Ada's new login is that of Ben's account, so the order of the renames matters.
FILES = {
    "people.csv": "userName,id\nada@example.com,e1\nben@example.com,e2\n",
    "groups.csv": "group,userName\nAcme Eng,ada@example.com\nAcme Eng,ben@example.com\n",
    "all_users.csv": "id,login,email\n11,alee,ada@example.com\n12,ada,ben@example.com\n",
    "all_organizations.csv": "login,owners\nacme,1\n",
    "teams.csv": """org,team,login,role,parent,members_count
acme,eng,,,,2
acme,eng,alee,maintainer,,2
acme,eng,ada,member,,2
acme,top,,,,0
acme,low,,,top,0
acme,old,,,,1
""",
}


def run(text):
    """Runs the one block of commands that has the text, and returns its exit status."""
    [code] = [code for code in re.findall(r"```sh\n(.*?)```", GUIDE.read_text(), re.DOTALL) if text in code]
    return subprocess.run(["sh", "-ec", code], timeout=60).returncode


def logins(server):
    return [server.send("GET", f"/api/v3/user/{number}")["login"] for number in (11, 12)]


@pytest.fixture
def copy(start_for_gh, tmp_path, monkeypatch):
    """Returns a function that starts a server with the latest seed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(os.environ["GHES_SCIM_BINARY"]).parent), prepend=os.pathsep)
    for name, content in FILES.items():
        Path(name).write_text(content)
    assert run("--teams teams.csv --write-seed") == 1

    def copy():
        server = start_for_gh("--deny", "not-emulated", "--seed", "seed.json", "--token", "op=site_admin,admin:org")
        monkeypatch.setenv("GHES_URL", server.origin)
        monkeypatch.setenv("GHES_SCIM_TOKEN", "op")
        return server

    return copy


def test_a_plan_is_written_applied_and_undone(copy):
    steps = [">owners.csv", "--write-plan plan.csv", "--write-plan more.csv"]
    assert [run(step) for step in steps] == [0, 1, 0]
    server = copy()
    assert run('plan.csv --url "$GHES_URL" --write --limit') == 0
    assert logins(server) == ["ada", "ben"]
    assert run("--undo") == 0
    assert logins(server) == ["alee", "ada"]


def test_links_are_suggested_and_applied(copy):
    Path("all_users.csv").write_text("id,login,email\n11,ada,ada@example.com\n12,ben,ben@example.com\n")
    Path("teams.csv").write_text(FILES["teams.csv"].replace(",ada,", ",ben,").replace(",alee,", ",ada,"))
    assert [run(step) for step in ["--write-links", "--provisioned"]] == [0, 0]
    server = copy()
    assert run("apply links.csv") == 0
    [group] = server.send("GET", "/api/v3/orgs/acme/teams/eng/external-groups")["groups"]
    assert group["group_name"] == "Acme Eng"


def test_the_teams_are_exported_whole_or_not_at_all(copy, monkeypatch):
    copy()
    Path("teams.csv").unlink()
    assert run("teams.part") == 0
    assert Path("teams.csv").read_text() == FILES["teams.csv"]

    monkeypatch.setenv("GH_ENTERPRISE_TOKEN", "wrong")
    assert run("teams.part") != 0
    assert Path("teams.csv").read_text() == FILES["teams.csv"]
