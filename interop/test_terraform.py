"""Real OpenTofu and the real GitHub provider apply the example, while SCIM changes its group."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PLUGINS = HERE / ".conda" / "plugins"
HIRES = [f"hire{number}" for number in range(130)]
# The data sources that the example does not need.
MORE = """
data "github_team" "by_rest" {
  slug       = github_team.infrastructure.slug
  depends_on = [github_emu_group_mapping.infrastructure]
}
data "github_user" "ada" { username = "ada-lee" }
data "github_users" "some" { usernames = ["nobody", "ada-lee"] }
data "github_membership" "ada" { username = "ada-lee" }
data "github_enterprise" "own" { slug = "acme" }
data "github_organization_external_identities" "all" {}
output "more" {
  value = {
    by_rest    = length(data.github_team.by_rest.members)
    name       = data.github_user.ada.name
    unknown    = data.github_users.some.unknown_logins
    role       = data.github_membership.ada.role
    enterprise = data.github_enterprise.own.name
    identities = length(data.github_organization_external_identities.all.identities)
  }
}
"""


@pytest.fixture
def server(start, tmp_path, monkeypatch):
    """The example company, with more people in Engineering than fit on a page."""
    company = json.loads((HERE.parent / "config" / "example-company.json").read_text())
    company["users"] += [{"id": name, "userName": name} for name in HIRES]
    company["groups"][0] |= {"id": "eng", "members": company["groups"][0]["members"] + HIRES}
    certificate = str(tmp_path / "cert.pem")
    monkeypatch.setenv("SSL_CERT_FILE", certificate)
    flags = ["--mode", "strict", "--deny", "not-emulated", "--seed-json", json.dumps(company)]
    return start("--tls-self-signed", certificate, *flags)


@pytest.fixture
def tofu(server, tmp_path):
    """Runs OpenTofu on a copy of the example, with the provider that is installed here."""
    folder = shutil.copytree(HERE.parent / "examples" / "terraform", tmp_path / "work")
    [registry] = PLUGINS.iterdir()
    provider = f'github = {{ source = "{registry.name}/hashicorp/github", version = "5.45.0" }}'
    (folder / "override.tf").write_text(f"terraform {{\n  required_providers {{\n    {provider}\n  }}\n}}\n")
    (folder / "more.tf").write_text(MORE)
    mirror = f'provider_installation {{\n  filesystem_mirror {{\n    path = "{PLUGINS}"\n  }}\n}}\n'
    (tmp_path / "tofurc").write_text(f"disable_checkpoint = true\n{mirror}")
    environment = os.environ | {
        "TF_CLI_CONFIG_FILE": str(tmp_path / "tofurc"),
        "CHECKPOINT_DISABLE": "1",
        "TF_IN_AUTOMATION": "1",
        "TF_VAR_base_url": f"{server.origin}/",
        "GITHUB_TOKEN": server.token,
    }

    def tofu(*arguments):
        done = subprocess.run(["tofu", *arguments], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    tofu("init")
    return tofu


def test_the_example_is_applied_follows_its_group_and_is_destroyed(server, tofu):
    def outputs():
        return {name: output["value"] for name, output in json.loads(tofu("output", "-json")).items()}

    [before] = server.send("GET", "/_emulator/state")["organizations"]
    tofu("fmt", "-check", "main.tf")
    tofu("validate")
    tofu("apply", "-auto-approve")
    engineers = ["ada-lee", "chloe-martin", "dev-patel", *HIRES]
    seen = outputs()
    assert seen["infrastructure_members"] == engineers
    assert sorted(seen["organization_members"]) == sorted(["scim-admin", "ben-okafor", "emi-sato", *engineers])
    assert sorted(seen["team_slugs"]) == ["billing", "infrastructure", "platform", "release-managers", "reviewers"]
    assert seen["reviewer_emails"] == ["emi.sato@example.com"]
    assert seen["more"] == {
        "by_rest": len(engineers),
        "name": "Ada Lee",
        "unknown": ["nobody"],
        "role": "member",
        "enterprise": "acme",
        "identities": 0,
    }
    reviewers = server.send("GET", "/api/v3/orgs/acme/teams/reviewers/members")
    assert [member["login"] for member in reviewers] == ["emi-sato"]

    def remove_from_group(*names):
        operation = {"op": "remove", "path": "members", "value": [{"value": name} for name in names]}
        body = {"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": [operation]}
        server.send("PATCH", "Groups/eng", body)

    remove_from_group(*HIRES[:10])
    tofu("plan", "-out", "plan")
    changes = json.loads(tofu("show", "-json", "plan"))["resource_changes"]
    assert [change["change"]["actions"] for change in changes if change["mode"] == "managed"] == [["no-op"]] * 5
    tofu("apply", "plan")
    assert outputs()["infrastructure_members"] == engineers[:3] + HIRES[10:]

    tofu("destroy", "-auto-approve")
    [acme] = server.send("GET", "/_emulator/state")["organizations"]
    # Creating a team made the token's account a member of the organization.
    assert acme == before | {"members": [{"login": "scim-admin", "role": "member"}]}
    report = server.send("GET", "/_emulator/findings")
    assert (report["findings"], report["notes"]) == ([], [])
