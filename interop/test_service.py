"""`ghes-scim verify --service` passes a correct provider, blames each planted bug on the right scenarios, and tells the
truth about Canaille."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from test_verify import assert_fails_only, assert_passes

INTEROP = Path(__file__).parent
DAEMON = INTEROP / "providers/sync_daemon.py"
TOKEN = "the-providers-token"
# They include the entry for the dialect.
SCENARIOS = 16


def report_of(*arguments):
    command = [os.environ["GHES_SCIM_BINARY"], "verify", "--service", "--format", "json", *map(str, arguments)]
    run = subprocess.run(command, env={**os.environ, "no_proxy": "*"}, capture_output=True, text=True, check=False)
    assert run.returncode in (0, 1), run.stderr
    report = json.loads(run.stdout)
    assert run.returncode == any(it["failure"] for it in report["scenarios"])
    return report


def failures_in(report):
    """Returns the failure of each entry that was run, which is None if it passed."""
    return {it["name"]: it["failure"] for it in report["scenarios"] if it["result"] != "skipped"}


@contextmanager
def daemon(folder, *edits):
    """Starts a copy of the daemon in which each old text is replaced by the new one after it.

    Yields a function that takes it through `verify`, and returns the report.
    """
    text = DAEMON.read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "daemon.py").write_text(text)
    with socket.create_server(("127.0.0.1", 0)) as unused:
        address = f"127.0.0.1:{unused.getsockname()[1]}"
    directory = folder / "directory.json"
    command = [sys.executable, folder / "daemon.py", f"http://{address}/api/v3/scim/v2", TOKEN, directory]
    glue = ["sh", "-c", 'cp "$SCIM_SOURCE" "$0.new" && mv "$0.new" "$0"', directory]
    usual = ["--listen", address, "--token", TOKEN, "--domain", "corp.example"]
    with subprocess.Popen(command, env={**os.environ, "no_proxy": "*"}, stderr=subprocess.DEVNULL) as process:
        try:
            yield lambda *flags: report_of(*usual, *flags, "--", *glue)
        finally:
            process.kill()


def test_a_correct_daemon_passes_twice_in_a_row(tmp_path):
    with daemon(tmp_path) as verify:
        first = verify("--mode", "strict")
        second = verify("--mode", "strict")
    for report in (first, second):
        assert_passes(failures_in(report), SCENARIOS)
        assert not [it for it in report["scenarios"] if it["result"] == "passed" and it["unchecked"]]
    assert first["remarks"][-1] != second["remarks"][-1]


def test_a_correct_daemon_passes_trouble_and_size(tmp_path):
    with daemon(tmp_path) as verify:
        report = verify("--mode", "strict", "--timeout", 30, "--only", "trouble,second-run,large-group")
    assert_passes(failures_in(report), 11)


def test_a_slow_daemon_may_finish_its_sync_after_the_timeout(tmp_path):
    with daemon(tmp_path, "        body = {", "        time.sleep(1)\n        body = {") as verify:
        assert_passes(failures_in(verify("--timeout", 5, "--only", "joiner,leaver,rehire")), 4)


SUSPEND = """users.put(key, users.sent[key] | {"active": False})"""
PUT_USER = """users.put(person["id"], user_of(person))"""
PUT_GROUP = """groups.put(group["id"], {"displayName": group["name"], "members": members})"""
IS_SENT = "if self.sent.get(key) == wanted:"
SOMEBODY_ELSE = """{"id": "x", "userName": "zed@corp.example", "email": "zed@corp.example", "displayName": "Zed", "givenName": "Z", "familyName": "Z", "admin": True}"""
ACTIVE = "is still active"

# Each bug has its flags, a part of what is wrong for each scenario that it must fail, and its edits.
# fmt: off
BUGS = {
    "never suspends": ([], dict.fromkeys(["leaver", "rehire", "namesake", "administrator", "special-characters", "company-names", "existing-account"], ACTIVE), SUSPEND, "pass"),
    "never reactivates": ([], dict.fromkeys(["rehire", "company-names"], "is suspended"), IS_SENT, """if self.sent.get(key) == wanted or not self.sent.get(key, {}).get("active", True):"""),
    "never demotes": ([], {"administrator": "is not an administrator, but"}, PUT_USER, f"""person["admin"] |= "enterprise_owner" in str(users.sent.get(person["id"])); {PUT_USER}"""),
    "matches by userName": ([], {"namesake": "was given the account"}, """f'externalId eq "{key}"'""", """f'userName eq "{wanted["userName"]}"' if "userName" in wanted else f'externalId eq "{key}"'"""),
    "skips empty groups": ([], {"last-member": "but they are in that group"}, PUT_GROUP, f"members and {PUT_GROUP}"),
    "reuses a group": ([], {"group-replaced": "was given the group of Engineering"}, PUT_GROUP, f"""for old in sorted(groups.ids.keys() - {{it["id"] for it in directory["groups"]}}, key=lambda it: groups.sent[it]["displayName"], reverse=True)[: group["id"] not in groups.ids]:
            groups.ids[group["id"]] = groups.ids.pop(old)
        {PUT_GROUP}"""),
    "wakes leavers at the next joiner": (["--only", "leaver,mover"], {"leaver": "was made active again"}, PUT_USER, f"""if person["id"] not in users.ids:
            [users.put(key, it | {{"active": True}}) for key, it in list(users.sent.items())]
        {PUT_USER}"""),
    "refills groups, long after its users": (["--only", "mover"], {"mover": "Engineering"}, '    for group in directory["groups"]:', """    time.sleep(5)
    for group in directory["groups"]:
        group["members"] = [it["id"] for it in directory["people"] if "Markers" in str(directory) or it["id"] in group["members"]]"""),
    "drops a write that fails": (["--only", "joiner,rate-limit"], {"rate-limit": "has no account"}, "        body = {", "        self.sent[key] = wanted\n        body = {"),
    "sends a title for everybody": ([], {"dialect": "title is not stored"}, '"active": True', '"active": True, "title": "Dr"'),
    "sends a title for administrators": ([], {"administrator": "title is not stored"}, '"active": True', '"active": True, **({"title": "Dr"} if person["admin"] else {})', 'in directory["people"]:', f'in directory["people"] + [{SOMEBODY_ELSE}]:', """in directory["people"]}:""", """in directory["people"]} - {"x"}:"""),
}
# fmt: on


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """Most of a run is waiting, so a few are played at once."""

    def play(folder, flags, _, *edits):
        with daemon(folder, *edits) as verify:
            return verify("--timeout", 15, *flags)

    with ThreadPoolExecutor(3) as pool:
        return {name: pool.submit(play, tmp_path_factory.mktemp("bug"), *bug) for name, bug in BUGS.items()}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_fails_only_the_scenarios_that_it_should(reports, bug):
    assert_fails_only(failures_in(reports[bug].result()), BUGS[bug][1])


def test_the_report_says_when_and_why(reports):
    def failure(bug, scenario):
        return failures_in(reports[bug].result())[scenario]

    assert "no change to these people" in failure("wakes leavers at the next joiner", "leaver")["stepDescription"]
    assert "The fault gave 429 to request" in failure("drops a write that fails", "rate-limit")["likelyCause"]
    assert failure("sends a title for everybody", "dialect")["flags"] == ["--allow unknown-attribute"]
    remarks = " ".join(reports["sends a title for administrators"].result()["remarks"])
    assert remarks.count("zed@corp.example") == 1 and "which does not count: unknown-attribute" in remarks


def test_canaille_fails_where_its_source_has_bugs():
    def verify(*flags):
        glue = [INTEROP / ".canaille/bin/python", INTEROP / "providers/canaille_glue.py"]
        return failures_in(report_of("--listen", "127.0.0.1:0", "--timeout", 5, *flags, "--", *glue))

    expected = {
        "dialect": "emails[0].type is missing",
        "administrator": "is an administrator, but on GHES the account",
        # It does not send a group that has no members.
        "last-member": "but they are in that group",
    }
    failures = verify()
    assert_fails_only(failures, expected)
    flags = " ".join(failures["dialect"]["flags"] + failures["administrator"]["flags"])
    assert flags == "--allow discovery --allow missing-sub-attribute --allow unknown-attribute --accept roles"

    # It sends a change once, when it is saved.
    dropped = {"rate-limit": "has no account", "unavailable": "is still active"}
    assert_fails_only(verify(*flags.split(), "--only", "rate-limit,unavailable"), dropped)
