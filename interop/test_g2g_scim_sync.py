"""The client of a real connector, which speaks only HTTPS."""

import asyncio

import pytest
from conftest import CLOUD
from g2g_scim_sync.github_client import GitHubScimClient
from g2g_scim_sync.models import GitHubGroup, ScimUser


async def provision(server):
    async with GitHubScimClient(server.origin, server.token, "acme") as client:
        ada = ScimUser(
            user_name="ada.lee",
            external_id="e1",
            emails=[{"value": "ada@example.com", "type": "work", "primary": True}],
            name={"givenName": "Ada", "familyName": "Lee"},
        )
        user = await client.create_user(ada)
        ada.name["familyName"] = "Park"
        assert (await client.update_user(user.id, ada)).name["familyName"] == "Park"
        group = await client.create_group(GitHubGroup(name="Engineering", slug="eng", members=["ada.lee"]))
        assert group.members == [user.id]
        assert (await client.suspend_user(user.id)).active is False
        assert [found.members for found in await client.get_groups()] == [[]]
        await client.delete_user(user.id)
        assert await client.get_users() == []


@pytest.mark.parametrize(("flags", "rules"), [((), ["enterprise-path"]), (CLOUD, [])])
def test_a_life_over_self_signed_https(start, tmp_path, monkeypatch, flags, rules):
    certificate = str(tmp_path / "cert.pem")
    monkeypatch.setenv("SSL_CERT_FILE", certificate)
    server = start("--tls-self-signed", certificate, "--warn", "missing-attribute", *flags)
    asyncio.run(provision(server))

    findings = server.send("GET", "/_emulator/findings")["findings"]
    assert [finding["rule"] for finding in findings] == ["missing-attribute", *rules]
