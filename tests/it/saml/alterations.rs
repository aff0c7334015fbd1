//! Whatever is done to a signed response, nobody else signs in with it.

use super::idp::*;
use crate::support::*;

const MODIFIED: &str = "SAML Response is not signed or has been modified.";
const TO_BEN: (&str, &str) = ("ada@example.com", "ben@example.com");

fn with_ben(idp: &Idp) -> Server {
    let server = idp.server(&[]);
    server.add_user("ben");
    server
}

#[track_caller]
fn assert_untrusted(server: &Server, xml: &str, cause: &str) {
    let verdict = consume(server, xml).expect(403);
    assert!(
        contains(
            &verdict,
            &json!({"allowed": false, "login": null, "matchedBy": null, "reason": "signature"})
        ),
        "{verdict:#}"
    );
    assert!(detail(&verdict, "signature").contains(cause), "no {cause:?} in {verdict:#}");
    assert!(checks_with(&verdict, Value::Null).contains(&"identity".into()));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_changed_response_is_refused() {
    let Some(idp) = Idp::usual() else { return };
    let server = with_ben(idp);
    for signed in [Signed::Assertion, Signed::Response, Signed::Both] {
        let xml = idp.response(signed, &[]);
        let owner = attributes(&[("administrator", "true")]);
        for edit in [
            TO_BEN,
            ("2999-01-01", "3999-01-01"),
            ("</saml:Assertion>", &owner),
            ("<saml:Subject>", "<saml:Subject> "),
            ("ada@example", "ada<?cut?>@example"),
            ("<saml:Subject>", r#"<saml:Subject xmlns:saml="urn:other">"#),
        ] {
            assert_untrusted(&server, &edited(&xml, &[edit]), "was changed after it was signed");
        }
        for edit in [
            ("<ds:SignatureValue>", "<ds:SignatureValue>AAAA"),
            (SHA256[0], "2000/09/xmldsig#rsa-sha1"),
        ] {
            assert_untrusted(&server, &edited(&xml, &[edit]), MODIFIED);
        }
    }
    let outer = edited(
        &idp.response(Signed::Both, &[]),
        &[(r#"ID="response" Version="2.0""#, r#"ID="response""#)],
    );
    assert_untrusted(&server, &outer, "The Response was changed after");
    assert_eq!(server.audit_events("action:business.sso_response"), json!([]));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_new_digest_needs_a_new_signature() {
    let Some(idp) = Idp::usual() else { return };
    let unsigned = draft(Signed::Assertion);
    let (ada, ben) = (idp.sign(&unsigned), idp.sign(&edited(&unsigned, &[TO_BEN])));
    let value = |xml| part(xml, "<ds:SignatureValue>", "</ds:SignatureValue>");
    assert_untrusted(
        &with_ben(idp),
        &edited(&ben, &[(value(&ben), value(&ada))]),
        "was not made with that certificate's key",
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn only_the_configured_certificate_is_trusted() {
    let Some(idp) = Idp::usual() else { return };
    let (server, other) = (idp.server(&[]), Idp::new("rsa:2048"));
    let fingerprint = |idp: &Idp| {
        let line = String::from_utf8(
            idp.run("", "openssl x509 -in certificate -noout -fingerprint -sha256"),
        );
        line.unwrap().split_once('=').unwrap().1.trim().to_owned()
    };
    let said = format!(
        "Digest mismatch. Expected the Assertion to be signed by the certificate {}, but it is signed by the certificate {}.",
        fingerprint(idp),
        fingerprint(&other)
    );
    assert_untrusted(&server, &other.response(Signed::Assertion, &[]), &said);

    // A good signature does not make up for a bad one beside it.
    let both = draft(Signed::Both);
    let outer = part(&both, "<ds:Signature ", "</ds:Signature>");
    let inner = other.sign(&edited(&both, &[(outer, "")]));
    let unfilled = edited(&inner, &[("\n  <samlp:Status>", &format!("{outer}<samlp:Status>"))]);
    assert_untrusted(&server, &idp.sign_at(&unfilled, "/*"), "Expected the Assertion to be signed");
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_signature_cannot_be_removed_or_weakened() {
    let Some(idp) = Idp::usual() else { return };
    let (server, xml) = (idp.server(&[]), idp.response(Signed::Assertion, &[]));
    let (signature, reference) = (
        part(&xml, "<ds:Signature ", "</ds:Signature>"),
        part(&xml, "<ds:Reference ", "</ds:Reference>"),
    );
    let xpath = r#"<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"/></ds:Transforms>"#;
    for (edit, cause) in [
        ((signature, ""), "neither has one"),
        ((signature, &signature.repeat(2)), "there is another"),
        ((reference, &reference.repeat(2)), "has 2 Reference elements"),
        ((part(&xml, "URI=\"", "\">"), r#"URI="">"#), "not to the ID of that element"),
        ((part(&xml, "URI=\"", "\">"), r##"URI="#response">"##), "not to the ID of that element"),
        (("</ds:Transforms>", xpath), "other transforms"),
        ((SHA256[0], "2000/09/xmldsig#hmac-sha1"), "GHES takes only RSA-SHA1"),
        ((SHA256[1], "2001/04/xmldsig-more#md5"), "GHES takes only SHA1"),
        (
            (part(&xml, "<ds:SignatureValue>", "</ds:SignatureValue>"), "<ds:SignatureValue/>"),
            MODIFIED,
        ),
        (("\"http://www.w3.org/2000/09/xmldsig#\"", "\"urn:lookalike\""), "neither has one"),
    ] {
        assert_untrusted(&server, &edited(&xml, &[edit]), cause);
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_second_assertion_cannot_be_wrapped_in() {
    let Some(idp) = Idp::usual() else { return };
    let (server, xml) = (with_ben(idp), idp.response(Signed::Assertion, &[]));
    let real = part(&xml, "<saml:Assertion ", "</saml:Assertion>");
    let signature = part(real, "<ds:Signature ", "</ds:Signature>");
    let copy = edited(real, &[TO_BEN]);
    let bare = edited(&copy, &[(signature, ""), ("ID=\"1assertion", "ID=\"forged")]);
    let holding = |outer: &str, end: &str, tag: &str| {
        edited(outer, &[(end, &format!("<{tag}>{real}</{tag}>{end}"))])
    };
    for forgery in [
        format!("{bare}{real}"),
        format!("{real}{bare}"),
        format!("{copy}{real}"),
        format!("<samlp:Extensions>{real}</samlp:Extensions>{bare}"),
        holding(&bare, "</saml:Assertion>", "saml:Advice"),
        holding(&copy, "</ds:Signature>", "ds:Object"),
        edited(
            real,
            &[("</ds:Signature>", &format!("<ds:Object>{bare}</ds:Object></ds:Signature>"))],
        ),
    ] {
        assert_untrusted(
            &server,
            &edited(&xml, &[(real, &forgery)]),
            "exactly one assertion, but the response has 2",
        );
    }
    let hidden = format!("<samlp:Extensions>{real}</samlp:Extensions>");
    assert_untrusted(&server, &edited(&xml, &[(real, &hidden)]), "No assertion found");
    let twin = format!("<samlp:Extensions {}/>{real}", part(real, "ID=\"", "\" "));
    assert_untrusted(&server, &edited(&xml, &[(real, &twin)]), "Two elements have the ID");

    // A response that the provider signed without an assertion, around or inside a forged one.
    let whole = draft(Signed::Response);
    let empty =
        idp.sign(&edited(&whole, &[(part(&whole, "<saml:Assertion ", "</saml:Assertion>"), "")]));
    let in_signature = format!("<ds:Object>{bare}</ds:Object></ds:Signature>");
    assert_untrusted(
        &server,
        &edited(&empty, &[("</ds:Signature>", &in_signature)]),
        "No assertion found",
    );
    let inside = format!(
        "<samlp:Extensions>{}</samlp:Extensions>{bare}",
        part(&empty, "<samlp:Response", "</samlp:Response>")
    );
    assert_untrusted(
        &server,
        &edited(&xml, &[("ID=\"response\"", "ID=\"outer\""), (real, &inside)]),
        "there is another",
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn what_no_signature_covers_does_not_change_who_signs_in() {
    let Some(idp) = Idp::usual() else { return };
    let server = with_ben(idp);
    server
        .post("Users", with(user("eve"), json!({"userName": "ben@example.com\\eve"})))
        .expect(201);
    let subject = "<saml:Subject><saml:NameID>ben@example.com</saml:NameID></saml:Subject>";
    for edit in [
        (".com\\eve", ".com<!---->\\eve"),
        ("\\eve", "<![CDATA[\\eve]]>"),
        ("</ds:Signature>", &format!("<ds:Object>{subject}</ds:Object></ds:Signature>")),
        ("<samlp:Status>", &format!("{subject}<samlp:Status>")),
    ] {
        let xml = idp.response(Signed::Assertion, &[("ada@example.com", "ben@example.com\\eve")]);
        assert_eq!(consume(&server, &edited(&xml, &[edit])).expect(200)["login"], "eve");
    }
}
