"""The npm packages: their command, and their functions under each test runner."""

import json
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from conftest import EXAMPLES, HERE, assert_server_ends_with, edit, run

NODE_TEST = ["node", "--test", "--test-reporter=tap"]
VITEST = ["../node_modules/.bin/vitest", "run", "--root", ".", "spec"]
COMMAND = "../node_modules/.bin/ghes-scim"
PRELUDE = """
const assert = require("node:assert/strict");
const { start, withSandbox } = require("ghes-scim");
const provoke = (ghes) => ghes.get(`${ghes.scimUrl}/Users?sortBy=id`);
"""


@pytest.fixture
def folder(project):
    return Path(tempfile.mkdtemp(dir=project))


@pytest.fixture
def example(folder):
    return shutil.copytree(EXAMPLES / "node", folder, dirs_exist_ok=True)


@pytest.fixture
def run_script(folder):
    def run_script(text, status=0, *, before=(), **variables):
        (folder / "script.cjs").write_text(f"{PRELUDE}(async () => {{ {text} }})();")
        return run([*before, "node", "script.cjs"], folder, status, **variables)

    return run_script


@pytest.mark.parametrize(("command", "summary"), [(NODE_TEST, "# pass 4"), (VITEST, "1 passed (1)")])
def test_the_example_passes_until_it_has_a_finding(example, command, summary):
    assert summary in run(command, example)
    edit(example / "connector.js", "    active,", '    title: "Dr", active,')
    output = run(command, example, 1)
    assert "unknown-attribute (warn): " in output and "title is not stored by GHES." in output, output


def test_a_note_fails_the_test_and_the_report_of_exec(example):
    edit(example / "connector.js", "sleep(1000 *", "sleep(0 *")
    output = run([COMMAND, "exec", "--", *NODE_TEST], example, 1)
    assert "early-retry (note): " in output and "# pass 3" in output and " in sandboxes)" in output, output


def test_a_copy_of_the_released_fixture_keeps_working(example):
    shutil.copytree(HERE / "released/node", example, dirs_exist_ok=True)
    assert "# pass 4" in run([COMMAND, "exec", "--", *NODE_TEST], example)


def test_under_exec_the_connector_trusts_a_self_signed_certificate(example):
    output = run([COMMAND, "exec", "--tls-self-signed", "cert.pem", "--", *NODE_TEST], example, NODE_EXTRA_CA_CERTS="")
    assert "# pass 4" in output and "No findings in" in output


def test_jest_works_from_commonjs_also_with_fake_timers(folder):
    tests = """
    jest.useFakeTimers();
    test("passes", () => withSandbox(async (ghes) => expect((await ghes.get("/api/v3/users/x")).status).toBe(404)));
    test("fails", () => withSandbox(provoke));"""
    (folder / "package.json").write_text("{}")
    for name in ["a", "b"]:
        (folder / f"{name}.test.js").write_text(PRELUDE + tests)
    output = run(["../node_modules/.bin/jest", "--runInBand", "--detectOpenHandles"], folder, 1)
    assert "2 failed, 2 passed" in output and "unknown-parameter (warn)" in output, output
    assert "open handle" not in output, output


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("await ghes.addFault({ status: 503 })", "A fault never fired: a 503"),
        ("await ghes.addFault({ state: 503 })", "unknown field `state`"),
        ("ghes.expectFinding('unknown-parameter')", "The test expects unknown-parameter, but no request"),
        ("ghes.expectFinding('discovery'); await provoke(ghes)", "unknown-parameter (warn)"),
        ("await provoke(ghes); await ghes.post('/_emulator/reset')", "unknown-parameter (warn)"),
        ("await provoke(ghes); assert.fail()", "unknown-parameter (warn)"),
        ("await ghes.assertState({ people: [{ id: '1', userName: 'bo' }] })", "bo has no account. Create a user"),
        ("await ghes.assertState({ people: [] }, { accept: ['roles', 'takeover'] })", "can never be accepted"),
        ("await ghes.get('Users')", 'The path "Users" must start with a slash'),
        (
            "throw (await ghes.request('GET', '/api/v3/user', undefined, { Authorization: 'Bearer no' })).text",
            "Bad cred",
        ),
        ("await ghes.delete(`/_emulator/sandboxes/${ghes.id}`)", "It was deleted, or had no request for its whole ttl"),
    ],
)
def test_a_failure_says_why(run_script, body, message):
    assert message in run_script(f"await withSandbox(async (ghes) => {{ {body} }})", 1)


@pytest.mark.parametrize("then", ["", "await ghes.post('/_emulator/reset')"])
def test_an_expected_finding_fails_neither_the_test_nor_exec(run_script, then):
    body = f"ghes.expectFinding('unknown-parameter'); await provoke(ghes); {then}"
    text = f"await withSandbox(async (ghes) => {{ {body} }});"
    text += "await withSandbox((ghes) => ghes.get('/api/v3/scim/v2/Users'))"
    assert "No findings in" in run_script(text, before=[COMMAND, "exec", "--"])


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"GHES_SCIM_MODE": "harsh"}, "The server did not start. ghes-scim: "),
        ({"GHES_SCIM_BINARY": "/nowhere"}, "The server did not start. spawn /nowhere ENOENT"),
        ({"GHES_URL": "http://127.0.0.1:1"}, "Error: GHES_URL names a server, so GHES_ADMIN_TOKEN"),
    ],
)
def test_a_bad_setup_is_explained(run_script, variables, message):
    assert message in run_script("await withSandbox(() => {})", 1, **variables)


def test_a_server_is_started_with_flags_and_stopped(run_script):
    output = run_script("""
    const server = await start("--mode", "strict", "--tls-self-signed", "cert.pem");
    await assert.rejects(server.withSandbox(provoke), /unknown-parameter \\(deny\\)/);
    assert.equal(await server.withSandbox((ghes) => ghes.caCert), require("node:path").resolve("cert.pem"));
    assert.deepEqual((await server.get("/_emulator/sandboxes")).json().sandboxes, []);
    await server.stop();
    await assert.rejects(server.get("/_emulator/health"), /got no answer/);
    console.log("done");""")
    assert output == "done\n"


def test_tests_share_a_server_until_it_is_idle(run_script):
    output = run_script("""
    const first = await withSandbox((ghes) => ghes);
    assert.equal(await withSandbox((ghes) => ghes.url), first.url);
    const { setTimeout: sleep } = require("node:timers/promises");
    while (await first.get("/_emulator/health").catch(() => false)) await sleep(100);
    console.log(await withSandbox(() => "done"));""")
    assert output == "done\n"


def test_no_server_outlives_the_tests(folder):
    wait = "require('node:fs').writeFileSync('url', ghes.url); return require('node:timers/promises').setTimeout(6e5)"
    (folder / "script.cjs").write_text(f"{PRELUDE}withSandbox((ghes) => {{ {wait} }});")
    assert_server_ends_with(["node", "script.cjs"], folder, signal.SIGKILL)


def test_the_command_passes_on_its_status_and_its_signals(folder):
    run(["npx", "--no-install", "ghes-scim", "exec", "--", "sh", "-c", "exit 7"], folder, 7)
    command = [COMMAND, "exec", "--", "sh", "-c", 'printf %s "$GHES_URL" >url; sleep 600']
    assert_server_ends_with(command, folder, signal.SIGTERM)


def test_a_missing_binary_is_explained(dist, tmp_path):
    (main,) = dist.glob("ghes-scim-[0-9]*.tgz")
    run(["tar", "-xzf", main], tmp_path)
    assert "scripts" not in json.loads((tmp_path / "package/package.json").read_text())
    command = ["node", "package/bin/ghes-scim.js"]
    assert "which has the binary, is not installed" in run(command, tmp_path, 2)
    (tmp_path / "other.cjs").write_text('Object.defineProperty(process, "platform", { value: "aix" })')
    assert "There is no binary for aix-" in run(command, tmp_path, 2, NODE_OPTIONS="--require ./other.cjs")


@pytest.mark.parametrize("file", ["types.mts", "types.cts"])
def test_the_types_work_from_both_kinds_of_module(folder, file):
    (folder / file).write_text("""import { withSandbox } from "ghes-scim";
    export const url: Promise<string> = withSandbox({ settings: {} }, (ghes) => ghes.scimUrl);
    // @ts-expect-error
    withSandbox((ghes) => ghes.addFault({ status: "503" }));""")
    run(
        [HERE.parents[1] / "interop/node_modules/.bin/tsc", "--noEmit", "--strict", "--module", "nodenext", file],
        folder,
    )
