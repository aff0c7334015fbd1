//! What XML, SAML's Web SSO profile and GHES's settings ask of a response.

use super::idp::*;
use crate::support::*;

pub const RULES: [&str; 2] = ["web-sso-profile", "transient-name-id"];
const END: &str = "</saml:Assertion>";

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn line_ends_and_attributes_are_normalised_as_xmlsec1_does() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    // xmlsec1 writes normalised XML, so each form is put back after signing.
    for (signed, sent, is_valid) in [
        ("one two", "one\ntwo", true),
        ("one two", "one\r\ntwo", true),
        ("one two", "one\rtwo", true),
        ("one two", "one\ttwo", true),
        ("three\nfour", "three\r\nfour", true),
        ("three\nfour", "three\rfour", true),
        ("five&#10;six", "five&#xA;six", true),
        ("five&#10;six", "five\nsix", false),
        ("seven&#9;eight", "seven\teight", false),
        ("three\nfour", "three four", false),
        ("nine\tten", "nine ten", false),
    ] {
        let more = format!(
            "<!-- it's --><saml:AttributeStatement><saml:Attribute Name=\"> one two\" \
             FriendlyName=\"five&#10;six seven&#9;eight\"><saml:AttributeValue>\
             <![CDATA[<a b=\"three\nfour\">]]>\"nine\tten\"</saml:AttributeValue>\
             </saml:Attribute></saml:AttributeStatement>{END}"
        );
        let xml = edited(&idp.response(Signed::Assertion, &[(END, &more)]), &[(signed, sent)]);
        assert_eq!(idp.verifies(&xml), is_valid, "xmlsec1 on {sent:?}");
        assert_eq!(consume(&server, &xml).json["allowed"], is_valid, "{sent:?}");
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_breach_of_the_profile_or_a_transient_name_warns() {
    let Some(idp) = Idp::usual() else { return };
    let [profile, transient] = RULES;
    let (server, strict) = (idp.server(&[]), idp.server(&["--mode", "strict"]));
    for (rule, edit, words) in [
        (
            profile,
            ("cm:bearer", "cm:holder-of-key"),
            "no SubjectConfirmation with the bearer method",
        ),
        (profile, (r#"NotOnOrAfter="2998-01-01T00:00:00Z""#, ""), "has no NotOnOrAfter"),
        (
            profile,
            (r#"<saml:AuthnStatement AuthnInstant="2026-01-01T00:00:00Z"/>"#, ""),
            "no AuthnStatement",
        ),
        (
            profile,
            ("</saml:Conditions>", "<saml:Condition/></saml:Conditions>"),
            "an unknown Condition",
        ),
        (
            profile,
            (r#"ID="response" Version="2.0""#, r#"ID="response" Version="1.1""#),
            r#"Response has the Version "1.1""#,
        ),
        (
            profile,
            (r#" Version="2.0" IssueInstant="2026-01-01T00:00:00Z">"#, ">"),
            "Assertion has no Version",
        ),
        (
            transient,
            ("1.1:nameid-format:emailAddress", "2.0:nameid-format:transient"),
            "transient format",
        ),
    ] {
        let xml = idp.response(Signed::Assertion, &[edit]);
        let reply = consume(&server, &xml);
        assert!(detail(&reply.expect(200), "identity").contains(words), "{}", reply.text);
        assert_eq!(reply.findings(), [rule]);
        assert_eq!(consume(&strict, &xml).expect(403)["reason"], rule);
    }
    let known =
        ("</saml:Conditions>", "<saml:OneTimeUse/><saml:ProxyRestriction/></saml:Conditions>");
    consume(&strict, &idp.response(Signed::Assertion, &[known])).expect(200);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn only_the_chosen_methods_are_accepted() {
    let Some(idp) = Idp::usual() else { return };
    let server =
        idp.server(&["--saml-signature-method", "rsa-sha256", "--saml-digest-method", "sha256"]);
    consume(&server, &idp.response(Signed::Both, &[])).expect(200);
    for (edit, words) in [
        (("#rsa-sha256", "#rsa-sha512"), "Expected the signature method RSA-SHA256"),
        (("xmlenc#sha256", "xmlenc#sha512"), "Expected the digest method SHA256"),
    ] {
        let verdict = consume(&server, &idp.response(Signed::Response, &[edit])).expect(403);
        assert_fails(&verdict, "signature", &["Digest mismatch", words, "SHA512"]);
    }
    let flags = ["--saml-digest-method", "md5"];
    assert!(
        idp.trusted_by(Launch::in_memory()).args(&flags).refusal().contains("not one of SHA1,")
    );
    assert!(
        Launch::in_memory()
            .args(&["--saml-digest-method", "sha1"])
            .refusal()
            .contains("needs --saml")
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_refusal_by_the_provider_is_the_reason_whether_it_is_signed_or_not() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let refusal = |signed| {
        let xml = draft(signed);
        let denial =
            r#"status:RequestDenied"/><samlp:StatusMessage>Not assigned</samlp:StatusMessage>"#;
        idp.sign(&edited(
            &xml,
            &[(part(&xml, "<saml:Assertion", END), ""), (r#"status:Success"/>"#, denial)],
        ))
    };
    let signed = refusal(Signed::Response);
    let altered = edited(&signed, &[("Not assigned", "Not assigned!")]);
    for (xml, is_verified) in
        [(signed, true), (altered, false), (refusal(Signed::Assertion), false)]
    {
        let verdict = consume(&server, &xml).expect(403);
        let status = detail(&verdict, "status");
        assert!(verdict["reason"] == "status" && status.contains("Not assigned"), "{verdict:#}");
        assert_eq!(status.contains("unverified"), !is_verified, "{status}");
    }
}

#[test]
fn a_response_at_a_wrong_url_is_told_where_it_belongs() {
    let server = Launch::in_memory().args(&["--base-url", HOST]).start();
    let browser = server
        .header("authorization", "")
        .header("content-type", "application/x-www-form-urlencoded");
    let field = form(&[("RelayState", "x"), ("SAMLResponse", "PHNlY3JldC8+")]);
    for (path, status) in [
        ("/orgs/acme/saml/consume", 404),
        ("/saml/consume/", 404),
        ("/sso", 405),
        ("/saml/metadata", 405),
        ("/", 405),
        (ROOT, 401),
        ("/api/v3/saml/consume", 401),
    ] {
        let reply = browser.send_bytes("POST", path, &field);
        assert_eq!(reply.status, status, "{path}");
        assert!(
            reply.text.contains("has a SAML response")
                && reply.text.contains(&format!("{HOST}/saml/consume")),
            "{}",
            reply.text
        );
        let other = browser.send_bytes("POST", path, "a=b");
        assert!(other.status == status && !other.text.contains("SAML response"), "{}", other.text);
    }
    server.send_bytes("POST", "/orgs/acme/saml/consume", &field).refused(404, "a SAML response");
    assert!(browser.get(&format!("/acs?{field}")).text.contains("has a SAML response"));
    assert!(!server.get("/_emulator/requests").text.contains("PHNlY3JldC8"));
}
