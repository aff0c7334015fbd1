"""`ghes-scim verify` passes correct connectors, names each planted bug, and tells the truth about a real connector."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[1] / "examples/verify/sync.py"
CONNECTORS = Path(__file__).parent / "connectors"
CLOUD = ["--cloud", "octo"]
SCENARIOS = 32


def run_verify(*arguments, **variables):
    command = [os.environ["GHES_SCIM_BINARY"], "verify", *map(str, arguments)]
    environment = {**os.environ, "no_proxy": "*", **variables}
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def report_of(*arguments, **variables):
    run = run_verify("--format", "json", "--jobs", "2", *arguments, **variables)
    assert all(line.startswith(("passed  ", "FAILED  ")) for line in run.stderr.splitlines()), run.stderr
    report = json.loads(run.stdout)
    assert run.returncode == any(it["failure"] for it in report["scenarios"])
    return report


def verify(*arguments, **variables):
    """Returns the failure of each scenario that was run, which is None if it passed."""
    scenarios = report_of(*arguments, **variables)["scenarios"]
    return {it["name"]: it["failure"] for it in scenarios if it["result"] != "skipped"}


def assert_passes(failures, count):
    failed = {name: failure for name, failure in failures.items() if failure}
    assert len(failures) == count and not failed, json.dumps(failed, indent=1)


def assert_fails_only(failures, expected):
    """`expected` has a part of the first thing that is wrong, for each scenario that must fail."""
    wrong = {name: what_is_wrong(failure)[0] for name, failure in failures.items() if failure}
    assert wrong.keys() == expected.keys() and all(expected[name] in wrong[name] for name in expected), wrong


def what_is_wrong(failure):
    return failure["problems"] + [f"{it['rule']}: {it['example']['message']}" for it in failure["findings"]]


def example_with(folder, *edits):
    """Returns the command for a copy of the example in which each old text is replaced by the new one after it."""
    text = EXAMPLE.read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    (folder / "sync.py").write_text(text)
    return ["--", sys.executable, folder / "sync.py"]


# A history takes the second connector four times as long.
@pytest.mark.parametrize(
    ("command", "count"), [([sys.executable, EXAMPLE], 200), (["node", CONNECTORS / "lookup_sync.js"], 40)]
)
def test_a_correct_connector_passes_in_strict_mode(command, count):
    histories = ["--random", count, "--random-seed", 1000]
    assert_passes(verify("--mode", "strict", *histories, "--", *command), SCENARIOS + count)


@pytest.mark.parametrize(("flags", "count"), [(["--ghes-version", "3.14"], SCENARIOS), (CLOUD, SCENARIOS - 1)])
def test_the_example_passes_on_other_platforms(flags, count):
    histories = ["--random", 10, "--random-seed", 2000]
    assert_passes(verify("--mode", "strict", *flags, *histories, "--", sys.executable, EXAMPLE), count + 10)


SUSPEND = """patch(f"/Users/{leaver['id']}", replacements(leaver, {"active": False}))"""
DELETE = """send("DELETE", f"/Users/{leaver['id']}")"""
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
READS_ONE_PAGE = ('if not page["Resources"] or', "if True or")
LAST_PAGE = 'len(resources) >= page["totalResults"]'
WAIT = 'time.sleep(int(error.headers.get("Retry-After", 1)))'
GIVE_UP = 'sys.exit(f"{method} {path} failed {TRIES} times.")'
STATE = 'os.environ["SCIM_STATE_DIR"]'
IDS = f"""ids = json.load(open({STATE} + "/ids")) if os.listdir({STATE}) else {{}}"""
SAVE_IDS = f"""json.dump(ids, open({STATE} + "/ids", "w"))"""
LEAVERS = "for leaver in users.values():"
LOWERS_ONE_SIDE = (
    LEAVERS,
    """for leaver in [it for it in users.values() if it["userName"] in [p["userName"].lower() for p in source["leavers"]]]:""",
)
STOPS_AT_A_404 = (
    LEAVERS,
    f"""{IDS}
    for key in [key for key in ids if key not in user_ids]:
        patch(f"/Users/{{ids.pop(key)}}", replacements({{}}, {{"active": False}}))
    ids |= user_ids
    {SAVE_IDS}
    for leaver in []:""",
)
STOPS_AT_A_204 = (
    """    patch(f"/Groups/{stored['id']}", operations)""",
    """    for operation in operations:
        body = {"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation]}
        if not send("PATCH", f"/Groups/{stored['id']}", body):
            break""",
)
KNOWS_GROUPS_FROM_ITS_STATE = (
    READ_GROUPS,
    f"""{IDS}
    groups = {{key: it for key, it in read_all("/Groups").items() if key in ids}}
    ids = {{it["id"]: True for it in source["groups"]}}""",
    "    return int(has_failed)",
    f"    {SAVE_IDS}\n    return int(has_failed)",
)
EMPTY_SECOND_LIST = (
    READ_GROUPS,
    f"""{READ_GROUPS}
    try:
        everybody = send("GET", "/Users?count=100")["Resources"]
    except SystemExit:
        everybody = []
    user_ids = {{it["externalId"]: it["id"] for it in everybody}}""",
)
FORGETS_AFTER_ITS_RETRIES = (
    GIVE_UP,
    f"""if method == "GET":
        {GIVE_UP}
    raise Refused("It is still unavailable.")""",
    "        " + SUSPEND,
    f"""        if not os.path.exists(done := {STATE} + "/" + leaver["id"]):
            open(done, "w")
            {SUSPEND}""",
)
REUSES_A_GROUP = (
    """sync_group(group, groups.pop(group["id"], None), user_ids)""",
    """key = group["id"] if group["id"] in groups else next((it for it in groups if all(it != g["id"] for g in source["groups"])), None)
        sync_group(group, groups.pop(key, None), user_ids)""",
    RENAME,
    """replacements(stored, {"displayName": group["name"], "externalId": group["id"]})""",
)
LENDS_A_LEAVERS_ACCOUNT = (
    """sync_user(person, users.pop(person["id"], None))""",
    """sync_user(person, users.pop(person["id"], None) or next((it for it in users.values() if it["userName"] == person["userName"]), None))""",
    SUSPEND,
    """patch(f"/Users/{leaver['id']}", replacements(send("GET", f"/Users/{leaver['id']}"), {key: leaver[key] for key in ("displayName", "name")} | {"active": False}))""",
)
RECREATES_A_RENAMED_USER = (
    "    if stored is None:\n        return str(",
    """    if stored and stored["userName"] != person["userName"]:
        for _ in range(12):
            send("GET", f"/Users/{stored['id']}")
        stored = send("DELETE", f"/Users/{stored['id']}") or None
    if stored is None:
        return str(""",
)
REMOVES_WITHOUT_A_VALUE = (
    """{"op": op, "path": "members", "value": [{"value": it} for it in sorted(ids)]}""",
    """{"op": op, "path": "members", **({"value": [{"value": it} for it in sorted(ids)]} if op == "add" else {})}""",
)
CRASHES_AFTER_A_REFUSAL = (LEAVERS, f"""[user_ids[it["id"]] for it in source["people"]]\n    {LEAVERS}""")


def without(key):
    return UPDATE, f"del wanted[{key!r}]; {UPDATE}"


def matching_people_by(key):
    by_key = f"""{{p["id"]: u for u in users.values() for p in source["people"] if p[{key!r}] == u[{key!r}]}}"""
    rest = """{k: u for k, u in users.items() if u not in found.values()}"""
    return READ_USERS, f"{READ_USERS}; found = {by_key}; users = {rest} | found"


# Each bug has the scenario that must fail, a part of what is wrong, a part of the likely cause, and its edits.
# fmt: off
BUGS = {
    "never suspends": ("leaver", "bo@example.com left, but the account bo is still active.", "No write in this step was about that person. GHES has to be told of each leaver.", SUSPEND, "pass"),
    "ignores leavers": ("leaver", "the account bo is still active and still in the team platform", "No write in this step was about that person. GHES has to be told of each leaver.", SUSPEND, "pass", ', ("remove", current - wanted)', ""),
    "deletes leavers": ("leaver", "the account bo was deleted", "instead of deleting a leaver", SUSPEND, DELETE),
    "never reactivates": ("rehire", "bo@example.com is employed, but the account bo is suspended", "active to true", *without("active")),
    "never renames": ("changed-name", 'is "Ada Lee" on GHES, and not "Ada Moss"', "send it again when it changes", *without("displayName")),
    "never changes an email": ("changed-name", 'The email of ada@example.com is "ada@example.com"', "send it again when it changes", *without("emails")),
    "never changes a userName": ("changed-username", 'has the userName "ada@example.com"', "send it again when it changes", *without("userName")),
    "matches by userName": ("namesake", "Bo Kim (bo@example.com) was given the account bo", "Match people on an id", *matching_people_by("userName")),
    "matches by name": ("namesake", "was given the account ada", "Match people on an id", *matching_people_by("displayName")),
    "has no roles": ("administrator", "is an administrator, but on GHES the account ada is not", "Send the role enterprise_owner", *NO_ROLES),
    "never demotes": ("administrator", "is not an administrator, but on GHES the account ada is one", "take the role enterprise_owner away", UPDATE, f'person["admin"] or wanted.pop("roles"); {UPDATE}'),
    "reads Latin-1": ("special-characters", "JosÃ©", "UTF-8", 'encoding="utf-8"', 'encoding="latin-1"'),
    "changes the login": ("existing-account", "nobody in the source has", 'got the userName "dee2@example.com" from request', '"userName": person["userName"]', '"userName": person["userName"].replace("dee@", "dee2@")'),
    "never removes members": ("mover", "does not have bo@example.com in Engineering, but they are in that group and the team platform", "Remove a member", ', ("remove", current - wanted)', ""),
    "never renames a group": ("group-rename", 'Development is still called "Engineering"', "displayName", RENAME, "[]"),
    "recreates a renamed group": ("group-rename", "The team platform has lost its link", "update the group in place", '    wanted = {user_ids', """    if stored and stored["displayName"] != group["name"]:\n        stored = send("DELETE", f"/Groups/{stored['id']}") or None\n    wanted = {user_ids"""),
    "skips empty groups": ("last-member", "does not have ada@example.com in Engineering, but they are", "no members", "    current = {", "    if not wanted:\n        return\n    current = {"),
    "keeps removed groups": ("group-removed", "Engineering was removed, but ada@example.com is still in", "When a group leaves the source", """send("DELETE", f"/Groups/{removed['id']}")""", "pass"),
    "always writes": ("second-run", "Nothing had changed, but the connector sent 5 writes", "write only what differs", " if stored.get(key) != value]", "]"),
    "reads one page of users": ("many-users", "person104@example.com left, but", "read 100 of the 105 in /Users", *READS_ONE_PAGE),
    "reads one page of groups": ("many-groups", "has bo@example.com in Group105, but they are missing", "read 100 of the 105 in /Groups", *READS_ONE_PAGE),
    "expects a body": ("large-group", "The command exited with 1", "Accept 204", ' or "{}"', ""),
    "takes a 204 for a failure": ("large-group", "person1@example.com in Everybody, but they are in that group", "Accept 204", *STOPS_AT_A_204),
    "creates what it has not read": ("large-group", "dee@example.com has no account", "on a page that it did not read. Raise startIndex", *READS_ONE_PAGE, "has_failed = True", "return 1"),
    "finds groups by name": ("group-rename", "is still called", "by its externalId, since a name can change", 'groups.pop(group["id"], None)', '{it["displayName"]: groups.pop(it["externalId"]) for it in list(groups.values()) if it["displayName"] == group["name"]}.get(group["name"])'),
    "stops at a 409, and deletes leavers": ("refused-409", "dee@example.com has no account", "may have stopped early, since it ended when GHES refused", "has_failed = True", "return 1", SUSPEND, DELETE),
    "stops at a 409": ("refused-409", "dee@example.com has no account", "go right without the person whom GHES refuses. GHES refused request", "has_failed = True", "return 1"),
    "stops at a 400": ("refused-400", "That is the state after 3 runs", "go right without the person whom GHES refuses. GHES refused request", "has_failed = True", "return 1"),
    "suspends everybody after a 503": ("unavailable", "ada@example.com is employed, but the account ada was suspended", "something is gone", 'time.sleep(int(error.headers.get("Retry-After", 1)))', """[patch(f"/Users/{it['id']}", replacements(it, {"active": False})) for it in read_all("/Users").values()]; sys.exit(1)"""),
    "deletes groups after a refusal": ("refused-409", "The source still has Engineering, but that group was deleted", "something is gone", 'for group in source["groups"]:', 'for group in [] if has_failed else source["groups"]:'),
    "suspends everybody after a refusal, once": ("refused-400", "cy@example.com is employed, but the account cy was suspended", "something is gone", "has_failed = True", f"has_failed = True; {SUSPEND_EVERYBODY_ONCE}"),
    "repeats a group's create blindly": ("lost-group-reply", "blind-retry", "breaks the rule", CREATE_GROUP, CREATE_GROUP_TWICE),
    "keeps failing after a 503": ("unavailable", "The command exited with 1", "Exit with 0 once a run has met no failure", 'time.sleep(int(error.headers.get("Retry-After", 1)))', 'open(os.environ["SCIM_STATE_DIR"] + "/error", "w")', "return int(has_failed)", 'return len(os.listdir(os.environ["SCIM_STATE_DIR"]))'),
    "crashes on a leaver": ("leaver", "The command exited with 1", "its output may say why", SUSPEND, "leaver['missing']"),
    "never suspends an administrator": ("administrator", "the account dee is still active", "told of each leaver", "in users.values():", "in [it for it in users.values() if it['roles'][0]['value'] == 'user']:"),
    "ignores Retry-After": ("rate-limit", "early-retry", "breaks the rule", 'int(error.headers.get("Retry-After", 1))', "1"),
    "sends an unknown attribute": ("joiner", "title is not stored by GHES", "breaks the rule unknown-attribute", '"externalId": person["id"],', '"externalId": person["id"], "title": "Dr",'),
    "lowers one side": ("company-names", "Bo.Berg@Example.com left, but the account Bo-Berg is still active", "misled by letter case", *LOWERS_ONE_SIDE),
    "stops at a 404": ("deleted-user", "bo@example.com left, but the account bo is still active", "A 404 for a leaver", *STOPS_AT_A_404),
    "needs its state": ("lost-state", "has dee@example.com in Engineering, but they are missing", "when SCIM_STATE_DIR is kept. GHES refused request 11 (POST /Groups) with 409", *KNOWS_GROUPS_FROM_ITS_STATE),
    "misses the last user": ("last-user", "person101@example.com left, but", "read 100 of the 101 in /Users", LAST_PAGE, 'len(resources) + 1 >= page["totalResults"]'),
    "misses the last group": ("last-group", "in Group101, but they are", "read 100 of the 101 in /Groups", LAST_PAGE, 'len(resources) + 1 >= page["totalResults"]'),
    "takes a failed second list for empty": ("each-request", "ada@example.com belongs in Engineering, but was removed", "(GET /Users?count=100). Then request", *EMPTY_SECOND_LIST),
    "forgets after its retries": ("outage", "bo@example.com left, but the account bo is still active", "also when the retries are used up", *FORGETS_AFTER_ITS_RETRIES),
    "reuses a group": ("group-replaced", "Interns was given the group of Engineering", "never reuse one that was removed", *REUSES_A_GROUP),
    "lends a leaver's account": ("namesake", "Bo Kim (bo@example.com) was given the account bo", "Match people on an id", *LENDS_A_LEAVERS_ACCOUNT),
    "recreates a renamed user": ("changed-username", "their account ada was deleted", "(DELETE /Users/", *RECREATES_A_RENAMED_USER),
    "removes without a value": ("mover", "ada@example.com belongs in Engineering, but was removed", "A remove with no value empties it", *REMOVES_WITHOUT_A_VALUE),
    "crashes after a refusal": ("refused-409", "bo@example.com left, but", "GHES refused request 9 (POST /Users) with 409", *CRASHES_AFTER_A_REFUSAL),
    "creates without looking": ("joiner", "The command exited with 1", 'with 409: A user with the userName', 'users.pop(person["id"], None)', 'users.pop(person["id"], None) and None'),
    "creates everybody as an administrator": ("joiner", "ada@example.com is not an administrator, but the account ada was made one", "(POST /Users)", "        return str(send(", """        stored = send("POST", "/Users", {"schemas": [CORE + "User"], "externalId": person["id"], **wanted, "roles": [{"value": "enterprise_owner"}]})\n    if False:\n        return str(send("""),
    "adds everybody for a moment": ("joiner", "dee@example.com does not belong in Sales, but was added", "Add only those", "    current = {", """    patch(f"/Groups/{stored['id']}", [{"op": "add", "path": "members", "value": [{"value": it} for it in user_ids.values()]}])\n    stored = send("GET", f"/Groups/{stored['id']}")\n    current = {"""),
    "fills a group before deleting it": ("group-removed", "cy@example.com does not belong in Engineering, but was added", "Add only those", "    for removed in groups.values():\n", """    for removed in groups.values():\n        sync_group({"name": removed["displayName"], "members": list(user_ids)}, removed, user_ids)\n"""),
}
# fmt: on


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_fails_its_scenario_by_name(tmp_path, bug):
    scenario, problem, cause, *edits = BUGS[bug]
    failure = verify("--only", scenario, *example_with(tmp_path, *edits))[scenario]
    assert failure, "the scenario passed"
    wrong = what_is_wrong(failure)
    assert problem in "\n".join(wrong) and cause in failure["likelyCause"], json.dumps(failure, indent=1)


def test_harm_is_never_excused_and_its_request_is_always_shown(tmp_path):
    def failure(scenario, edits):
        kinds = "deleted-leavers,display-name,email,roles,members,needless-writes"
        return verify("--only", scenario, "--accept", kinds, *example_with(tmp_path, *edits))[scenario]

    lent = failure("namesake", LENDS_A_LEAVERS_ACCOUNT)
    assert lent["flags"] == [] and "--allow" not in lent["likelyCause"], lent
    assert failure("leaver", (SUSPEND, "pass"))["flags"] == []
    deleted = failure("changed-username", RECREATES_A_RENAMED_USER)["requests"]
    assert any(line.endswith("→ 204: deleted the account ada") for line in deleted), deleted
    emptied = failure("mover", REMOVES_WITHOUT_A_VALUE)["requests"]
    assert any(line.endswith('(Engineering) → 200: removed "ada", "bo"') for line in emptied), emptied


def test_an_honest_exit_status_keeps_the_cause(tmp_path):
    def cause(*edits):
        return verify("--only", "rehire", *example_with(tmp_path, *without("active"), *edits))["rehire"]["likelyCause"]

    honest = (
        "return int(has_failed)",
        """return int(any(not it["active"] and it["externalId"] in user_ids for it in read_all("/Users").values()))""",
    )
    assert cause(*honest).replace(" The command failed too, and its output may say why.", "") == cause()


# Each has the flags that the report must suggest, and the edits that give the example the habit.
# fmt: off
HABITS = {
    "prefixes groups": (["--group-name 'corp-gh-{}'"], '    wanted = {user_ids', """    group = group | {"name": "corp-gh-" + group["name"]}\n    wanted = {user_ids"""),
    "deletes leavers": (["--accept deleted-leavers"], SUSPEND, DELETE),
    "joins the names": (["--accept display-name"], 'person["displayName"]', 'person["givenName"] + " " + person["familyName"]'),
    "sends no email": (["--accept email", "--allow missing-attribute"], """"emails": [{"value": person["email"], "type": "work", "primary": True}],""", ""),
    "has no roles": (["--accept roles"], *NO_ROLES),
    "sends no groups": (["--accept groups"], *NO_GROUPS),
    "always writes": (["--accept needless-writes"], " if stored.get(key) != value]", "]"),
}
# fmt: on


@pytest.mark.parametrize("habit", HABITS)
def test_the_suggested_flags_get_past_a_habit_and_still_show_a_bug(tmp_path, habit):
    flags, *edits = HABITS[habit]
    some = ["--only", "changed-name,rehire,namesake,administrator,mover,group-rename,unavailable,busy-company"]
    failures = [it for it in verify(*some, *example_with(tmp_path, *edits)).values() if it]
    assert sorted({flag for it in failures for flag in it["flags"]}) == flags, json.dumps(failures, indent=1)

    flags = shlex.split(" ".join(flags))
    report = report_of(*some, *flags, *example_with(tmp_path, *edits))
    assert not [it for it in report["scenarios"] if it["failure"]]
    assert [it["kind"] for it in report["accepted"]] == (flags[1:2] if flags[0] == "--accept" else [])
    assert all(it["unchecked"] for it in report["accepted"])
    with_bug = example_with(tmp_path, *edits, LEAVERS, "for leaver in []:")
    assert "is still active" in verify("--only", "leaver", *flags, *with_bug)["leaver"]["problems"][0]


def test_no_flag_is_suggested_for_what_is_a_bug_and_not_a_habit(tmp_path):
    def flags(scenario, *edits):
        return verify("--only", scenario, *example_with(tmp_path, *edits))[scenario]["flags"]

    assert flags("administrator", *without("roles")) == []
    assert flags("mover", '("add", wanted - current), ', "") == []
    assert flags("mover", CREATE_GROUP, "group['missing']") == []
    never_removes = example_with(tmp_path, ', ("remove", current - wanted)', "")
    assert verify("--only", "outage", "--accept", "groups,members", *never_removes)["outage"]


def test_a_connector_that_creates_leavers_as_inactive_passes(tmp_path):
    edits = ('"active": True', '"active": "left" not in person', "    has_failed = False", """    has_failed = False\n    source["people"] += [it | {"left": True} for it in source["leavers"]]""")  # fmt: skip
    assert_passes(verify("--only", "random", "--random", 15, "--random-seed", 1, *example_with(tmp_path, *edits)), 16)


def test_a_tool_that_finds_people_through_groups_gets_everybody(tmp_path):
    in_groups = (
        """source["people"] = [p for p in source["people"] if any(p["id"] in g["members"] for g in source["groups"])]"""
    )
    command = example_with(tmp_path, *NO_GROUPS, "has_failed = False", f"has_failed = False; {in_groups}")
    assert "in no group" in verify("--only", "administrator", *command)["administrator"]["likelyCause"]
    assert_passes(verify("--only", "people", "--accept", "groups", *command), 10)


def test_a_generated_failure_is_shrunk_and_its_command_replays_it(tmp_path):
    # No written scenario takes the role from somebody whose name changes at the same time.
    bug = f"""stored["userName"] == wanted["userName"] or wanted.pop("roles"); {UPDATE}"""
    report = report_of("--only", "random", "--random", 10, "--random-seed", 1, *example_with(tmp_path, UPDATE, bug))
    failed = [it for it in report["scenarios"] if it["failure"] and it["name"] != "busy-company"]
    smallest = min(failed, key=lambda it: len(str(it["failure"]["steps"])))
    steps = smallest["failure"]["steps"]
    assert len(steps) == 2 and "gets the userName" in steps[1] and "administrator" in steps[1], steps
    assert sum(step.count(". ") + 1 for step in steps) <= 6, steps
    program, verb, *arguments = shlex.split(smallest["replay"])
    assert (program, verb) == ("ghes-scim", "verify")
    again = verify(*arguments)
    assert again.keys() == {smallest["name"]} and again[smallest["name"]]["steps"] == steps


def test_a_flag_that_only_another_scenario_needs_is_told_apart(tmp_path):
    wrong_email = (
        READ_USERS,
        f"""{READ_USERS}; source["people"][0]["email"] += "x" * ("dee@" in str(source["leavers"]))""",
    )
    report = run_verify("--only", "leaver,lost-reply", *example_with(tmp_path, SUSPEND, DELETE, *wrong_email)).stdout
    assert "add: --accept deleted-leavers\n" in report and "why it suggests: --accept email\n" in report, report


def test_a_history_that_is_named_below_another_failure_can_be_replayed(tmp_path):
    flags = ["--only", "leaver", "--random", "3", "--random-seed", "1"]
    report = run_verify(*flags, *example_with(tmp_path, SUSPEND, "pass")).stdout
    [replay] = [line for line in report.splitlines() if line.startswith("  Replay one of them: ghes-scim verify ")]
    [failure] = verify(*shlex.split(replay.partition(" verify ")[2])).values()
    assert "is still active" in failure["problems"][0]


def test_a_204_is_not_blamed_for_a_failure_that_only_follows_it(tmp_path):
    fails_once_dee_has_joined = ("return int(has_failed)", """return int("dee@" in str(source))""")
    failure = verify("--only", "large-group", *example_with(tmp_path, *fails_once_dee_has_joined))["large-group"]
    assert "→ 204" in failure["requests"][-1] and failure["likelyCause"].endswith("Its output may say why."), failure


def test_an_unread_page_is_not_blamed_for_a_member_who_was_on_the_first(tmp_path):
    edits = (*READS_ONE_PAGE, ', ("remove", current - wanted)', "")
    failure = verify("--only", "large-group", *example_with(tmp_path, *edits))["large-group"]
    assert [it["rule"] for it in failure["findings"]] == ["unread-pages"], failure
    assert "person1@" in failure["problems"][0] and "startIndex" not in failure["likelyCause"], failure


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
    assert "only once GHES has confirmed it" in failures["unavailable"]["likelyCause"]
    assert "the account dee is still active" in failures["lost-reply"]["problems"][0]
    assert "was lost" in failures["lost-reply"]["likelyCause"]


def test_a_simple_bug_is_not_blamed_on_a_harder_scenario(tmp_path):
    failures = verify("--only", "many-users,refused-409,unavailable", *example_with(tmp_path, SUSPEND, "pass"))
    assert all("told of each leaver" in failure["likelyCause"] for failure in failures.values()), failures


def test_a_connector_without_groups_or_roles_passes_the_rest(tmp_path):
    command = example_with(tmp_path, *NO_GROUPS, *NO_ROLES)
    assert_passes(verify("--skip", "groups", "--skip", "roles", *command), 22)
    assert verify("--only", "mover", *command)["mover"]["flags"] == ["--accept groups"]


@pytest.mark.parametrize(("flags", "suffix"), [(["--allow=enterprise-path"], ""), (CLOUD, "_octo")])
def test_g2g_scim_sync_fails_where_its_source_has_bugs(tmp_path, flags, suffix):
    certificate = str(tmp_path / "cert.pem")
    habits = ["--allow=missing-attribute,missing-sub-attribute", *flags]
    glue = ["--", sys.executable, CONNECTORS / "g2g_glue.py"]
    failures = verify("--tls-self-signed", certificate, *habits, *glue, SSL_CERT_FILE=certificate)
    expected = {
        # It finds users by their email, so a new email is a joiner and a leaver, and a reused one is the same person.
        "changed-name": f"the account ada{suffix} was suspended",
        "changed-username": f"the account ada{suffix} was suspended",
        "namesake": "was given the account bo",
        # It finds groups by their name, and looks only at those that somebody is in now.
        "group-rename": "still follows the old one",
        "last-member": "they are in that group and the team platform",
        "group-removed": "is still in that group and the team platform",
        "group-replaced": "is still in that group and the team platform",
        "each-request": "Sales was removed, but cy@example.com is still in that group",
        # Google has no userName apart from the address.
        "busy-company": "CORP\\priya has no account",
    }
    assert_fails_only(failures, expected)


def test_keeper_commander_fails_where_its_source_has_bugs():
    glue = ["--", sys.executable, CONNECTORS / "keeper_glue.py"]
    # Each round follows the advice of the one before. It sets memberships on the user, where they are read-only.
    flags = []
    for advice, cause in [
        ("--accept email --allow missing-attribute --allow page-range --allow unknown-schema", "missing-attribute"),
        ("--accept members", 'is "groups", which is read-only'),
        ("--allow path-form", "path-form"),
    ]:
        failure = verify("--only", "changed-name", *flags, *glue)["changed-name"]
        assert " ".join(failure["flags"]) == advice and cause in failure["likelyCause"], json.dumps(failure, indent=1)
        flags += advice.split()

    reused = "was given the group of"
    expected = {
        # It finds users by their address, and deletes those that it does not find in its source.
        "changed-username": "their account ada was deleted",
        "busy-company": "their account jo was deleted",
        "namesake": "was given the account bo",
        # It gives a group that has gone to one that is new.
        "group-replaced": reused,
        "each-request": reused,
        # It stops paging at startIndex >= totalResults.
        "last-user": "person101@example.com left, but",
        "last-group": "read 100 of the 101 in /Groups",
    }
    assert_fails_only(verify(*flags, "--accept", "roles", *glue), expected)
    deleted = verify("--only", "leaver", *flags, *glue, WITHOUT_LEAVERS="1")["leaver"]
    assert "was deleted" in deleted["problems"][0] and deleted["flags"] == ["--accept deleted-leavers"]
