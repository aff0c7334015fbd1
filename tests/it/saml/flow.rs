//! From `/sso` to the page, and what a sign-in leaves behind.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::idp::*;
use crate::support::*;

on_both_databases!(
    #[cfg_attr(
        any(missing = "openssl", missing = "xmlsec1"),
        ignore = "needs openssl and xmlsec1"
    )]
    one_replica_asks_and_another_is_answered_once,
    #[cfg_attr(
        any(missing = "openssl", missing = "xmlsec1"),
        ignore = "needs openssl and xmlsec1"
    )]
    a_sign_in_is_audited_as_its_user,
);

/// The request in a redirect to the identity provider, and its `RelayState`.
#[track_caller]
fn request_in(reply: &Reply) -> (String, Option<String>) {
    reply.expect(302);
    let query = reply.header("location").strip_prefix(SIGN_ON).unwrap();
    let get = |name| {
        form_urlencoded::parse(query.as_bytes())
            .find(|(own, _)| own == name)
            .map(|(_, value)| value.into_owned())
    };
    let deflated = BASE64_STANDARD.decode(get("SAMLRequest").unwrap()).unwrap();
    (
        String::from_utf8(miniz_oxide::inflate::decompress_to_vec(&deflated).unwrap()).unwrap(),
        get("RelayState"),
    )
}

/// The attribute by which a response answers the request in `reply`.
fn answering(reply: &Reply) -> String {
    part(&request_in(reply).0, " ID=\"", "\" ").replace("ID=", "InResponseTo=")
}

fn answer(idp: &Idp, in_response_to: &str) -> String {
    idp.response(Signed::Assertion, &[(" Recipient=", &format!("{in_response_to}Recipient="))])
}

fn one_replica_asks_and_another_is_answered_once(database: &Database) {
    let Some(idp) = Idp::usual() else { return };
    let start = |token| {
        idp.trusted_by(database.launch(&["--saml-idp-initiated=false", "--token", token])).start()
    };
    let replicas = [start(TOKEN), start("another-token")];
    let asked = at_once(2, |n| answering(&replicas[n].get("/sso")));
    let xml = answer(idp, &asked[0]);
    // A refusal does not use the assertion up, so the page can be reloaded once the cause is mended.
    assert_eq!(consume(&replicas[1], &xml).expect(403)["reason"], "not provisioned");
    replicas[0].add_user("ada");
    let mut replies = at_once(8, |n| consume(&replicas[n % 2], &xml));
    replies.sort_by_key(|reply| reply.status);
    assert_eq!(replies[0].expect(200)["login"], "ada");
    for reply in &replies[1..] {
        assert_fails(&reply.expect(403), "request", &["has been used to sign in before"]);
    }
    consume(&replicas[0], &answer(idp, &asked[1])).expect(200);
    assert_eq!(replicas[0].audit_events("action:business").as_array().unwrap().len(), 2);
    let foreign = answering(&idp.server(&[]).get("/sso"));
    assert_fails(
        &consume(&replicas[0], &answer(idp, &foreign)).expect(403),
        "request",
        &["of this server"],
    );
}

fn a_sign_in_is_audited_as_its_user(database: &Database) {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.trusted_by(database.launch(&[])).start();
    let (_, ada) = server.add_user("ada");
    consume(&server, &idp.response(Signed::Both, &[])).expect(200);
    server.patch(&ada, set_active(false)).expect(200);
    let suspended = consume(&server, &idp.response(Signed::Both, &[])).expect(403);
    assert_eq!(suspended["reason"], "suspended");
    let event = json!([{
        "action": "business.sso_response", "actor": "ada", "actor_id": 2, "name": "acme", "operation_type": "authentication",
        "issuer": "https://idp.example.com", "external_identity_nameid": "ada@example.com",
    }]);
    for phrase in [
        "action:business.sso_response",
        "actor:ADA",
        "-actor:scim-admin",
        "actor:ada+actor:ben+user:ada",
    ] {
        assert!(
            contains(&server.audit_events(phrase), &event),
            "{phrase}: {}",
            server.audit_events(phrase)
        );
    }
    assert_eq!(server.audit_events("actor:scim-admin+action:business"), json!([]));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn our_names_come_from_the_base_url_or_the_request() {
    let Some(idp) = Idp::usual() else { return };
    let plain = idp.trusted_by(Launch::in_memory()).env("GHES_SCIM_BASE_URL", "").start();
    for (server, host) in [(&idp.server(&[]), HOST), (&plain, &plain.origin)] {
        let visitor = server.header("authorization", "");
        let (metadata, (request, relay_state)) =
            (visitor.get("/saml/metadata").text, request_in(&visitor.get("/sso")));
        assert!(metadata.contains(&format!(r#"entityID="{host}""#)), "{metadata}");
        assert!(metadata.contains(&format!(r#"HTTP-POST" Location="{host}/saml/consume""#)));
        assert!(
            request.contains(&format!(r#"URL="{host}/saml/consume"><saml:Issuer>{host}<"#)),
            "{request}"
        );
        assert_eq!(relay_state, None);
    }
    assert!(
        plain
            .header("host", "a&b'c")
            .get("/saml/metadata")
            .text
            .contains("entityID=\"http://a&amp;b")
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn an_unsolicited_response_is_answered_with_a_request_once() {
    let Some(idp) = Idp::usual() else { return };
    let (server, xml) =
        (idp.server(&["--saml-idp-initiated=false"]), idp.response(Signed::Assertion, &[]));
    assert_fails(&consume(&server, &xml).expect(403), "request", &["--saml-idp-initiated"]);
    let sent_back = post_form(&server, &[("SAMLResponse", &encoded(&xml))]);
    let relay_state = request_in(&sent_back).1.unwrap();
    post_form(&server, &[("SAMLResponse", &encoded(&xml)), ("RelayState", &relay_state)])
        .expect(403);

    let asked = answering(&sent_back);
    let unsigned_claim = edited(&xml, &[(" Destination=", &format!("{asked}Destination="))]);
    assert_fails(
        &consume(&server, &unsigned_claim).expect(403),
        "request",
        &["Expected a signed InResponseTo"],
    );
    let two = edited(
        &answer(idp, &asked),
        &[(" Destination=", &format!("{}Destination=", answering(&server.get("/sso"))))],
    );
    assert_fails(&consume(&server, &two).expect(403), "request", &["Expected one InResponseTo"]);
    consume(&server, &answer(idp, &asked)).expect(200);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_sign_in_grants_nothing_and_its_response_is_not_kept() {
    let Some(idp) = Idp::usual() else { return };
    let (server, xml) = (idp.server(&[]), idp.response(Signed::Both, &[]));
    let reply = post_form(
        &server,
        &[("SAMLResponse", &encoded(&xml)), ("RelayState", "https://evil.example/")],
    );
    assert!(
        reply.status == 200 && reply.text.contains("<h1>Signed in as ada</h1>"),
        "{}",
        reply.text
    );
    assert_eq!(
        [reply.header("set-cookie"), reply.header("location"), reply.header("cache-control")],
        ["", "", "no-store"]
    );
    assert!(!reply.text.contains("evil.example"));
    consume(&server, &xml).expect(403);
    let in_form = form(&[("SAMLResponse", &encoded(&xml))]);
    assert_eq!(server.get(&format!("/saml/consume?{in_form}")).status, 405);
    server.send_bytes("POST", "Users", &in_form).expect(400);

    let journal = server.read("/_emulator/requests?path=/saml")["requests"].take();
    assert_eq!(journal[0]["signIn"]["login"], "ada");
    assert_fails(&journal[1]["signIn"], "request", &["used"]);
    let pages =
        ["requests", "requests?format=har", "ui/sign-ins", "ui/requests/2", "ui/requests/3"];
    let kept = pages.map(|page| server.get(&format!("/_emulator/{page}")).text);
    assert!(
        kept[2].contains("Signed in as ada") && kept[4].contains("has been used to sign in before")
    );
    let signature = &part(&xml, "<ds:SignatureValue>", "\n")[20..60];
    for text in kept.into_iter().chain([server.log()]) {
        assert!(!text.contains(&in_form[13..60]) && !text.contains(signature), "{text}");
    }
    assert!(server.log().contains("The sign-in failed these checks: request."));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn what_the_provider_sent_stays_text() {
    let Some(idp) = Idp::usual() else { return };
    let hostile = "&lt;script&gt;alert(1)&lt;/script&gt;&#10;\u{202E}";
    let (server, edits) =
        (idp.server(&[]), [("ada@example.com", hostile), ("https://idp.example.com", hostile)]);
    let xml = encoded(idp.response(Signed::Both, &edits));
    let pasted =
        server.send_bytes("POST", "/_emulator/ui/sign-ins", form(&[("samlResponse", &xml)]));
    for page in [
        post_form(&server, &[("SAMLResponse", &xml)]),
        pasted,
        server.get("/_emulator/ui/requests/2"),
    ] {
        assert!(
            page.text.contains("&lt;script&gt;alert(1)") && !page.text.contains("<script>alert"),
            "{}",
            page.text
        );
        assert!(
            !page.text.contains('\u{202E}')
                && page.header("content-security-policy").contains("default-src 'none'")
        );
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn signing_in_needs_no_control_api() {
    let Some(idp) = Idp::usual() else { return };
    let page = post_form(
        &idp.server(&["--no-control"]),
        &[("SAMLResponse", &encoded(idp.response(Signed::Both, &[])))],
    );
    assert!(page.status == 200 && !page.text.contains("/_emulator"), "{}", page.text);
}
