"""The shell commands in the docs are run as they stand, with gh, against a server that rehearse has seeded."""

import os
import re
import subprocess
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
# Ada's new login is that of Ben's account, so the order of the renames matters.
FILES = {
    "people.csv": "userName,id\nada@example.com,e1\nben@example.com,e2\n",
    "all_users.csv": "login,email\nalee,ada@example.com\nada,ben@example.com\n",
    "teams.csv": "org,team,login\nacme,empty,\nacme,eng,\nacme,eng,alee\nacme,eng,ada\n",
}
BEFORE = {"ada@example.com": "alee", "ben@example.com": "ada"}


def block(page, text):
    [found] = [code for code in re.findall(r"```sh\n(.*?)```", (DOCS / page).read_text(), re.DOTALL) if text in code]
    return found


def shell(*blocks):
    return subprocess.run(["sh", "-c", "".join(blocks)], capture_output=True, text=True, timeout=60)


def logins(server):
    accounts = server.send("GET", "/_emulator/state")["accounts"]
    return {account["email"]: account["login"] for account in accounts}


@pytest.fixture
def server(start_for_gh, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)
    flags = "--accounts all_users.csv --teams teams.csv --write-plan plan.csv --write-seed seed.json"
    subprocess.run([os.environ["GHES_SCIM_BINARY"], "rehearse", "people.csv", *flags.split()], capture_output=True)
    return start_for_gh("--deny", "not-emulated", "--seed", "seed.json")


def run_loop(text):
    return shell(block("rollout.md", "rename_account()"), block("rollout.md", text)).stderr


APPLY, UNDO = 'rename_account "$login"', "tail -n 1"
AFTER = {"ada@example.com": "ada", "ben@example.com": "ben"}


def test_a_plan_is_applied_and_undone(server):
    for loop, expected in [(UNDO, BEFORE), (APPLY, AFTER), (APPLY, AFTER), (UNDO, BEFORE), (UNDO, BEFORE)]:
        assert run_loop(loop) == "" and logins(server) == expected


def test_a_plan_that_failed_halfway_goes_on_or_is_undone(server):
    rows = "login,new_login,user_name\nalee,spare,\nada,{},\nspare,ada,\n"
    Path("plan.csv").write_text(rows.format("acme"))
    assert "HTTP 422" in run_loop(APPLY)
    assert run_loop(UNDO) == "" and logins(server) == BEFORE

    assert "HTTP 422" in run_loop(APPLY)
    Path("plan.csv").write_text(rows.format("ben"))
    assert run_loop(APPLY) == "" and logins(server) == AFTER


def test_the_old_login_can_be_sent_as_the_user_name(server):
    assert shell(block("rollout.md", "scim/v2/Users")).stderr == ""
    state = server.send("GET", "/_emulator/state")
    assert state["accounts"] == []
    assert {user["externalId"]: user["account"]["id"] for user in state["users"]} == {"e1": 2, "e2": 3}


def test_the_teams_are_exported(server):
    assert shell(block("exports.md", "teams.csv")).stderr == ""
    assert Path("teams.csv").read_text() == FILES["teams.csv"]
