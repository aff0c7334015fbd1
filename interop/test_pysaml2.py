"""pysaml2 as the identity provider: it reads our metadata and our request, and signs the response."""

import base64
import subprocess
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from saml2 import BINDING_HTTP_REDIRECT, xmldsig
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.saml import NAMEID_FORMAT_EMAILADDRESS, NameID
from saml2.server import Server

SHA256 = {"sign_alg": xmldsig.SIG_RSA_SHA256, "digest_alg": xmldsig.DIGEST_SHA256}


@pytest.mark.parametrize(
    "signing",
    [
        {"sign_assertion": True},
        {"sign_response": True, **SHA256},
        {"sign_assertion": True, "sign_response": True, **SHA256},
    ],
)
def test_a_response_that_pysaml2_signs_is_accepted(start, tmp_path, signing):
    key, certificate = str(tmp_path / "key"), str(tmp_path / "certificate")
    command = ["openssl", "req", "-x509", "-nodes", "-subj", "/CN=idp", "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    sign_on = [("https://idp.example.com/sso", BINDING_HTTP_REDIRECT)]
    settings = {
        "entityid": "https://idp.example.com",
        "key_file": key,
        "cert_file": certificate,
        "service": {"idp": {"endpoints": {"single_sign_on_service": sign_on}}},
    }
    server = start("--saml-idp-metadata", str(entity_descriptor(IdPConfig().load(settings))))
    server.send("PUT", "/_emulator/state", {"users": [{"userName": "ada@example.com"}]})
    ours = httpx.get(f"{server.origin}/saml/metadata").text
    idp = Server(config=IdPConfig().load({**settings, "metadata": {"inline": [ours]}}))

    query = parse_qs(urlsplit(httpx.get(f"{server.origin}/sso").headers["location"]).query)
    arguments = idp.response_args(idp.parse_authn_request(query["SAMLRequest"][0]).message)
    name_id = NameID(format=NAMEID_FORMAT_EMAILADDRESS, text="ada@example.com")
    xml = str(idp.create_authn_response({"givenName": ["Zoë & Ada"]}, name_id=name_id, **arguments, **signing))

    def post(xml):
        form = {"SAMLResponse": base64.b64encode(xml.encode()).decode()}
        return httpx.post(arguments["destination"], data=form, headers={"Accept": "application/json"})

    assert post(xml.replace("ada@", "ben@")).json()["reason"] == "signature"
    reply = post(xml)
    assert (reply.status_code, reply.json()["login"]) == (200, "ada"), reply.text
