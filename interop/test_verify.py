"""`ghes-scim verify` passes correct connectors, names each planted bug, and tells the truth about a real connector."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[1] / "examples/verify/sync.py"
CONNECTORS = Path(__file__).parent / "connectors"
CLOUD = ["--cloud", "octo", "--enterprise", "acme"]


def verify(*arguments, **variables):
    """Returns the failure of each scenario that was run, which is None if it passed."""
    command = [os.environ["GHES_SCIM_BINARY"], "verify", "--format", "json", "--jobs", "2", *map(str, arguments)]
    environment = {**os.environ, "no_proxy": "*", **variables}
    run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert run.stderr == ""
    failures = {it["name"]: it["failure"] for it in json.loads(run.stdout)["scenarios"] if it["result"] != "skipped"}
    assert run.returncode == any(failures.values())
    return failures


def example_with(folder, *edits):
    """Returns the command for a copy of the example in which each old text is replaced by the new one after it."""
    text = EXAMPLE.read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "sync.py").write_text(text)
    return ["--", sys.executable, folder / "sync.py"]


@pytest.mark.parametrize("command", [[sys.executable, EXAMPLE], ["node", CONNECTORS / "lookup_sync.js"]])
def test_a_correct_connector_passes_in_strict_mode(command):
    failures = verify("--mode", "strict", "--", *command)
    assert len(failures) == 23 and not any(failures.values()), json.dumps(failures, indent=1)


@pytest.mark.parametrize(("flags", "count"), [(["--ghes-version", "3.14"], 23), (CLOUD, 22)])
def test_the_example_passes_on_other_platforms(flags, count):
    failures = verify("--mode", "strict", *flags, "--", sys.executable, EXAMPLE)
    assert len(failures) == count and not any(failures.values()), json.dumps(failures, indent=1)


SUSPEND = """patch(f"/Users/{leaver['id']}", replacements(leaver, {"active": False}))"""
UPDATE = """patch(f"/Users/{stored['id']}", replacements(stored, wanted))"""
RENAME = """replacements(stored, {"displayName": group["name"]})"""
READ_USERS = """users = read_all("/Users")"""
READ_GROUPS = """groups = read_all("/Groups")"""
SUSPEND_EVERYBODY_ONCE = """os.listdir(os.environ["SCIM_STATE_DIR"]) or sys.exit(
                [open(os.environ["SCIM_STATE_DIR"] + "/done", "w")]
                + [patch(f"/Users/{it['id']}", replacements(it, {"active": False})) for it in users.values()])"""
CREATE_GROUP = """send("POST", "/Groups", {**body, "members": [{"value": it} for it in sorted(wanted)]})"""
CREATE_GROUP_TWICE = f"""try:
            {CREATE_GROUP}
        except OSError:
            try:
                {CREATE_GROUP}
            except Refused:
                pass"""
NO_GROUPS = (READ_GROUPS, "return int(has_failed)")
NO_ROLES = ('"enterprise_owner" if person["admin"] else "user"', '"user"')


def without(key):
    return UPDATE, f"del wanted[{key!r}]; {UPDATE}"


def matching_people_by(key):
    by_key = f"""{{p["id"]: u for u in users.values() for p in source["people"] if p[{key!r}] == u[{key!r}]}}"""
    rest = """{k: u for k, u in users.items() if u not in found.values()}"""
    return READ_USERS, f"{READ_USERS}; found = {by_key}; users = {rest} | found"


# Each bug has the scenario that must fail, a part of what is wrong, a part of the likely cause, and its edits.
# fmt: off
BUGS = {
    "never suspends": ("leaver", "bo@example.com left, but the account bo is still active.", "missing from the source", SUSPEND, "pass"),
    "ignores leavers": ("leaver", "the account bo is still active and still in the team platform", "missing from the source", SUSPEND, "pass", ', ("remove", current - wanted)', ""),
    "deletes leavers": ("leaver", "the account bo was deleted", "deletes leavers", SUSPEND, """send("DELETE", f"/Users/{leaver['id']}")"""),
    "never reactivates": ("rehire", "bo@example.com is employed, but the account bo is suspended", "active to true", *without("active")),
    "never renames": ("changed-name", 'is "Ada Lee" on GHES, and not "Ada Moss"', "does not compare", *without("displayName")),
    "never changes an email": ("changed-name", 'The email of ada@example.com is "ada@example.com"', "does not compare", *without("emails")),
    "never changes a userName": ("changed-username", 'has the userName "ada@example.com"', "by their userName", *without("userName")),
    "matches by userName": ("namesake", "Bo Kim (bo@example.com) was given the account bo", "matches people by a name", *matching_people_by("userName")),
    "matches by name": ("namesake", "was given the account ada", "matches people by a name", *matching_people_by("displayName")),
    "has no roles": ("administrator", "is an administrator, but the account ada is not", "--skip roles", *NO_ROLES),
    "never demotes": ("administrator", "is not an administrator, but the account ada is one", "take the role", UPDATE, f'person["admin"] or wanted.pop("roles"); {UPDATE}'),
    "reads Latin-1": ("special-characters", "JosÃ©", "UTF-8", 'encoding="utf-8"', 'encoding="latin-1"'),
    "changes the login": ("existing-account", "nobody in the source has", "did not create", '"userName": person["userName"]', '"userName": person["userName"].replace("dee@", "dee2@")'),
    "never removes members": ("mover", "does not have bo@example.com in Engineering, but they are in that group and the team platform", "does not remove", ', ("remove", current - wanted)', ""),
    "never renames a group": ("group-rename", 'Development is still called "Engineering"', "displayName", RENAME, "[]"),
    "recreates a renamed group": ("group-rename", "The team platform has lost its link", "update the group in place", '    wanted = {user_ids', """    if stored and stored["displayName"] != group["name"]:\n        stored = send("DELETE", f"/Groups/{stored['id']}") or None\n    wanted = {user_ids"""),
    "skips empty groups": ("last-member", "does not have ada@example.com in Engineering, but they are", "no members", "    current = {", "    if not wanted:\n        return\n    current = {"),
    "keeps removed groups": ("group-removed", "Engineering was removed, but ada@example.com is still in", "missing from the source", """send("DELETE", f"/Groups/{removed['id']}")""", "pass"),
    "always writes": ("second-run", "Nothing had changed, but the connector sent 5 writes", "without comparing", " if stored.get(key) != value]", "]"),
    "reads one page of users": ("many-users", "person104@example.com left, but", "first page", 'if not page["Resources"] or', "if True or"),
    "reads one page of groups": ("many-groups", "has bo@example.com in Group105, but they are missing", "first page", 'if not page["Resources"] or', "if True or"),
    "expects a body": ("large-group", "The command exited with 1", "Accept 204", ' or "{}"', ""),
    "stops at a 409": ("refused-409", "dee@example.com has no account", "stops at the first person", "has_failed = True", "return 1"),
    "stops at a 400": ("refused-400", "That is the state after 3 runs", "stops at the first person", "has_failed = True", "return 1"),
    "suspends everybody after a 503": ("unavailable", "ada@example.com is employed, but was suspended", "something is gone", 'time.sleep(int(error.headers.get("Retry-After", 1)))', """[patch(f"/Users/{it['id']}", replacements(it, {"active": False})) for it in read_all("/Users").values()]; sys.exit(1)"""),
    "deletes groups after a refusal": ("refused-409", "belongs in Engineering, but was removed from it", "something is gone", 'for group in source["groups"]:', 'for group in [] if has_failed else source["groups"]:'),
    "suspends everybody after a refusal, once": ("refused-400", "ada@example.com is employed, but was suspended", "something is gone", "has_failed = True", f"has_failed = True; {SUSPEND_EVERYBODY_ONCE}"),
    "repeats a group's create blindly": ("lost-group-reply", "blind-retry", "breaks a rule", CREATE_GROUP, CREATE_GROUP_TWICE),
    "keeps failing after a 503": ("unavailable", "The command exited with 1", "no reason", 'time.sleep(int(error.headers.get("Retry-After", 1)))', 'open(os.environ["SCIM_STATE_DIR"] + "/error", "w")', "return int(has_failed)", 'return len(os.listdir(os.environ["SCIM_STATE_DIR"]))'),
    "crashes on a leaver": ("leaver", "The command exited with 1", "Its output may say why", SUSPEND, "leaver['missing']"),
    "never suspends an administrator": ("administrator", "the account dee is still active", "missing from the source", "in users.values():", "in [it for it in users.values() if it['roles'][0]['value'] == 'user']:"),
    "ignores Retry-After": ("rate-limit", "early-retry", "breaks a rule", 'int(error.headers.get("Retry-After", 1))', "1"),
    "sends an unknown attribute": ("joiner", "title is not stored by GHES", "--allow unknown-attribute", '"externalId": person["id"],', '"externalId": person["id"], "title": "Dr",'),
}
# fmt: on


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_fails_its_scenario_by_name(tmp_path, bug):
    scenario, problem, cause, *edits = BUGS[bug]
    failure = verify("--only", scenario, *example_with(tmp_path, *edits))[scenario]
    assert failure, "the scenario passed"
    wrong = failure["problems"] + [f"{it['rule']}: {it['example']['message']}" for it in failure["findings"]]
    assert problem in "\n".join(wrong) and cause in failure["likelyCause"], json.dumps(failure, indent=1)


def test_a_connector_that_trusts_its_state_file_fails_on_trouble(tmp_path):
    # It records a person as created before it sends the request, and never reads GHES.
    remembering = """
    path = os.environ["SCIM_STATE_DIR"] + "/users.json"
    users = json.load(open(path)) if os.path.exists(path) else {}
    for person in source["people"]:
        if person["id"] not in users:
            users[person["id"]] = None
            json.dump(users, open(path, "w"))
            users[person["id"]] = sync_user(person, None)
            json.dump(users, open(path, "w"))
    for key, id in users.items():
        if id and all(person["id"] != key for person in source["people"]):
            patch(f"/Users/{id}", replacements({}, {"active": False}))
    return 0"""
    command = example_with(tmp_path, READ_USERS, remembering.strip(), "TRIES = 3", "TRIES = 1")
    failures = verify("--only", "leaver,unavailable,lost-reply", *command)
    assert failures["leaver"] is None
    assert "dee@example.com has no account." in failures["unavailable"]["problems"]
    assert "did not make" in failures["unavailable"]["likelyCause"]
    assert "the account dee is still active" in failures["lost-reply"]["problems"][0]
    assert "was lost" in failures["lost-reply"]["likelyCause"]


def test_a_simple_bug_is_not_blamed_on_a_harder_scenario(tmp_path):
    failures = verify("--only", "many-users,refused-409,unavailable", *example_with(tmp_path, SUSPEND, "pass"))
    assert all("missing from the source" in failure["likelyCause"] for failure in failures.values()), failures


def test_a_connector_without_groups_or_roles_passes_the_rest(tmp_path):
    command = example_with(tmp_path, *NO_GROUPS, *NO_ROLES)
    failures = verify("--skip", "groups", "--skip", "roles", *command)
    assert len(failures) == 15 and not any(failures.values()), failures
    assert "--skip groups" in verify("--only", "mover", *command)["mover"]["likelyCause"]


@pytest.mark.parametrize(("flags", "suffix"), [(["--allow=enterprise-path"], ""), (CLOUD, "_octo")])
def test_g2g_scim_sync_fails_where_its_source_has_bugs(tmp_path, flags, suffix):
    certificate = str(tmp_path / "cert.pem")
    habits = ["--allow=missing-attribute,missing-sub-attribute", *flags]
    glue = ["--", sys.executable, CONNECTORS / "g2g_glue.py"]
    failures = verify("--tls-self-signed", certificate, *habits, *glue, SSL_CERT_FILE=certificate)
    expected = {
        # It finds users by their email, so a new email is a joiner and a leaver, and a reused one is the same person.
        "changed-name": f"the account ada{suffix} is suspended",
        "changed-username": "and is suspended",
        "namesake": "was given the account bo",
        # It finds groups by their name, and looks only at those that somebody is in now.
        "group-rename": "still follows the old one",
        "last-member": "they are in that group and the team platform",
        "group-removed": "is still in that group and the team platform",
    }
    problems = {name: failure["problems"][0] for name, failure in failures.items() if failure}
    assert problems.keys() == expected.keys() and all(expected[name] in problems[name] for name in expected), problems
