"""The wheel: its pytest plugin, and its context manager."""

import shutil
import signal

import pytest
from conftest import EXAMPLES, HERE, assert_server_ends_with, edit, run

PRELUDE = """
import os, pathlib, time, pytest, ghes_scim
def provoke(ghes): ghes.get(f"{ghes.scim_url}/Users", params={"sortBy": "id"})
"""


@pytest.fixture
def example(tmp_path):
    return shutil.copytree(EXAMPLES / "pytest", tmp_path / "example")


@pytest.fixture
def run_tests(commands, tmp_path):
    def run_tests(text, status=0, *, before=(), flags=(), **variables):
        (tmp_path / "test_it.py").write_text(PRELUDE + text)
        return run([*before, commands / "pytest", "-q", *flags], tmp_path, status, **variables)

    return run_tests


@pytest.mark.parametrize("flags", [[], ["-n", "3"]])
def test_the_example_passes_with_a_bare_pytest(commands, example, flags):
    assert "4 passed in" in run([commands / "pytest", *flags], example)


def test_under_exec_the_example_uses_that_server(commands, example):
    output = run([commands / "ghes-scim", "exec", "--", commands / "pytest"], example)
    assert "4 passed in" in output and "No findings in" in output


def test_a_copy_of_the_released_fixture_keeps_working(commands, example):
    shutil.copytree(HERE / "released/pytest", example, dirs_exist_ok=True)
    assert "4 passed in" in run([commands / "ghes-scim", "exec", "--", commands / "pytest"], example)


@pytest.mark.parametrize(
    ("old", "new", "problem", "summary"),
    [
        ('"active": active', '"title": "Dr", "active": active', "unknown-attribute (warn): POST", "4 failed in"),
        ('int(reply.headers.get("Retry-After", 0))', "0", "early-retry (note): ", "1 failed, 3 passed in"),
    ],
)
def test_a_finding_or_a_note_fails_the_test_itself(commands, example, old, new, problem, summary):
    edit(example / "connector.py", old, new)
    output = run([commands / "pytest"], example, 1)
    assert problem in output and "  Change: " in output and summary in output, output


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("ghes.add_fault(status=503)", "A fault never fired: a 503"),
        ("ghes.add_fault(state=503)", "unknown field `state`"),
        ("ghes.expect_finding('unknown-parameter')", "The test expects unknown-parameter, but no request"),
        ("ghes.expect_finding('discovery'); provoke(ghes)", "unknown-parameter (warn)"),
        ("provoke(ghes); ghes.post('/_emulator/reset')", "unknown-parameter (warn)"),
        ("provoke(ghes); assert False", "unknown-parameter (warn)"),
        ("ghes.assert_state({'people': [{'id': '1', 'userName': 'bo'}]})", "bo has no account. Create a user"),
        ("ghes.get('Users')", "must start with a slash"),
        ("ghes.request('GET', '/api/v3/user', headers={'authorization': 'Bearer no'}).raise_for_status()", "got 401"),
    ],
)
def test_a_failure_says_why(run_tests, body, message):
    output = run_tests(f"def test(ghes): {body}", 1)
    assert message in output and "\n1 failed in" in output, output


def test_a_sandbox_that_is_gone_is_explained(run_tests):
    text = "def test(ghes): ghes.delete(f'/_emulator/sandboxes/{ghes.id}')"
    assert "It was deleted, or had no request for its whole ttl." in run_tests(text, 1)


def test_the_markers_of_a_module_and_a_test_are_merged(run_tests):
    run_tests("""
pytestmark = pytest.mark.ghes(settings={"mode": "strict", "ghes-version": "3.17"})
@pytest.mark.ghes(seed={"accounts": [{"login": "ada"}]}, settings={"ghes-version": "3.18"})
def test(ghes):
    ghes.expect_finding("unknown-parameter")
    assert ghes.get(f"{ghes.scim_url}/Users?sortBy=id").status_code == 400
    assert ghes.get("/api/v3/users/ada").headers["X-GitHub-Enterprise-Version"].startswith("3.18")
""")


def test_a_forked_child_does_not_keep_the_server_running(run_tests):
    run_tests("""
import multiprocessing
def test():
    with ghes_scim.start():
        child = multiprocessing.get_context("fork").Process(target=time.sleep, args=[60], daemon=True)
        child.start()
    assert child.is_alive()
""")


def test_a_fixture_that_is_asked_for_late_is_checked_too(run_tests):
    assert "\n1 failed in" in run_tests("def test(request): provoke(request.getfixturevalue('ghes'))", 1)


def test_a_finding_in_the_cleanup_of_another_fixture_is_an_error(run_tests):
    text = "@pytest.fixture\ndef connector(ghes): yield; provoke(ghes)\ndef test(connector): pass"
    assert "unknown-parameter (warn)" in run_tests(text, 1)


@pytest.mark.parametrize("then", ["pass", "ghes.post('/_emulator/reset')"])
def test_an_expected_finding_fails_neither_the_test_nor_exec(run_tests, commands, then):
    text = f"def test(ghes): ghes.expect_finding('unknown-parameter'); provoke(ghes); {then}\n"
    text += "def test_other(ghes): ghes.get('/api/v3/scim/v2/Users')"
    assert "No findings in" in run_tests(text, before=[commands / "ghes-scim", "exec", "--"])


def test_the_expected_state_takes_the_known_differences(run_tests):
    run_tests("""
def test(ghes):
    emails = [{"value": "bo@example.com", "type": "work", "primary": True}]
    user = {"externalId": "1", "userName": "bo", "displayName": "Bo", "active": True, "emails": emails}
    ghes.post(f"{ghes.scim_url}/Users", json={"schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"], **user})
    expected = {"people": [{"id": "1", "userName": "bo", "admin": True, "email": "other@example.com"}]}
    unchecked = ghes.assert_state(expected, accept=["roles", "email"], group_name="gh-{}")
    assert "Accepted roles" in " ".join(unchecked)
""")


@pytest.mark.parametrize(
    ("marker", "variables", "message"),
    [
        ("settings={'mode': 'harsh'}", {}, "harsh"),
        ("{}", {}, "only keyword arguments"),
        ("", {"GHES_SCIM_MODE": "harsh"}, "The server did not start. ghes-scim: "),
        ("", {"GHES_SCIM_BINARY": "/nowhere"}, "could not be started"),
        ("", {"GHES_URL": "http://127.0.0.1:1"}, "GHES_ADMIN_TOKEN must have"),
    ],
)
def test_a_bad_setup_is_explained(run_tests, marker, variables, message):
    output = run_tests(f"@pytest.mark.ghes({marker})\ndef test(ghes): pass", 1, **variables)
    assert message in output and "\n1 error in" in output, output


def test_a_suite_that_does_not_use_it_starts_nothing(run_tests):
    assert "1 passed" in run_tests("def test(): pass", GHES_SCIM_BINARY="/nowhere")


def test_parallel_workers_share_a_self_signed_certificate(run_tests):
    text = """
import httpx, ssl
@pytest.mark.parametrize("n", range(8))
def test(ghes, n):
    assert ghes.scim_url.startswith("https://")
    trust = ssl.create_default_context(cafile=ghes.ca_cert)
    headers = {"Authorization": f"Bearer {ghes.token}"}
    httpx.get(f"{ghes.scim_url}/Users", headers=headers, verify=trust).raise_for_status()
"""
    assert "8 passed" in run_tests(text, flags=["-n", "4"], GHES_SCIM_TLS_SELF_SIGNED="cert.pem")


def test_the_context_manager_starts_and_stops_a_server(run_tests):
    run_tests("""
def test():
    with ghes_scim.start("--mode", "strict") as server:
        with pytest.raises(AssertionError, match=r"unknown-parameter \\(deny\\)"), server.sandbox() as ghes:
            provoke(ghes)
        with pytest.raises(KeyboardInterrupt), server.sandbox() as ghes:
            provoke(ghes)
            raise KeyboardInterrupt
        assert server.get("/_emulator/sandboxes").json()["sandboxes"] == []
    with pytest.raises(ghes_scim.GhesError, match="got no answer"):
        server.get("/_emulator/health")
""")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_no_server_outlives_pytest(commands, tmp_path, ending):
    text = "def test(ghes): pathlib.Path('url').write_text(ghes.url); time.sleep(600)"
    (tmp_path / "test_it.py").write_text(PRELUDE + text)
    assert_server_ends_with([commands / "pytest"], tmp_path, ending)
