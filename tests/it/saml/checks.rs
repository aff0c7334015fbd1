//! Each check, with what it expected and what came.

use super::idp::*;
use crate::support::*;

const AUDIENCE: &str = "<saml:Audience>https://ghes.example.com<";
const RECIPIENT: &str = r#" Recipient="https://ghes.example.com/saml/consume""#;
const DESTINATION: &str = r#" Destination="https://ghes.example.com/saml/consume""#;
const INNER_ISSUER: &str = "Z\"><saml:Issuer>https://idp.example.com<";

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn each_check_fails_alone() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let second_restriction = "<saml:AudienceRestriction><saml:Audience>urn:b</saml:Audience></saml:AudienceRestriction></saml:Conditions>";
    let unsigned = draft(Signed::Both);
    #[rustfmt::skip]
    let cases: &[(&str, (&str, &str), &[&str])] = &[
        ("status", ("status:Success", "status:Responder"), &["Expected the status Success", "status:Responder"]),
        ("issuer", (INNER_ISSUER, "Z\"><saml:Issuer>https://idp.example.com/<"), &["\"https://idp.example.com\", but the Assertion has \"https://idp.example.com/\""]),
        ("issuer", ("\n  <saml:Issuer>https", "<saml:Issuer>http"), &["the Response has \"http://idp"]),
        ("audience", (AUDIENCE, "<saml:Audience>https://ghes.example.com/<"), &["Audience is invalid. Audience attribute does not match https://ghes.example.com. Got \"https://ghes.example.com/\""]),
        ("audience", (part(&unsigned, "<saml:AudienceRestriction>", "</saml:AudienceRestriction>"), ""), &["Got none"]),
        ("audience", ("</saml:Conditions>", second_restriction), &["Got \"urn:b\""]),
        ("recipient", (RECIPIENT, ""), &["Recipient in the SAML response must not be blank."]),
        ("recipient", (RECIPIENT, r#" Recipient="https://GHES.example.com/saml/consume""#), &["Recipient in the SAML response was not valid.", "got \"https://GHES"]),
        ("destination", (DESTINATION, ""), &["\"https://ghes.example.com/saml/consume\", but got none"]),
        ("destination", (DESTINATION, r#" Destination="https://other.example""#), &["got \"https://other.example\""]),
        ("time", ("2000-01-01", "2990-01-01"), &["Current time is earlier than NotBefore condition"]),
        ("time", ("2999-01-01", "2001-01-01"), &["expired: NotOnOrAfter in Conditions"]),
        ("time", ("2998-01-01", "2001-01-01"), &["expired: NotOnOrAfter in SubjectConfirmationData"]),
        ("time", ("AuthnInstant=", "SessionNotOnOrAfter=\"2001-01-01T00:00:00Z\" AuthnInstant="), &["SessionNotOnOrAfter"]),
        ("time", ("2999-01-01", "soon"), &["which is not a valid time"]),
        ("request", (" Recipient=", r#" InResponseTo="_theirs" Recipient="#), &["a request of this server, but got \"_theirs\""]),
    ];
    for (check, edit, words) in cases {
        let verdict = consume(&server, &idp.response(Signed::Both, &[*edit])).expect(403);
        assert_fails(&verdict, check, words);
        assert_eq!([&verdict["login"], &verdict["reason"]], ["ada", check]);
    }
    assert_eq!(server.audit_events("action:business"), json!([]));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn all_failures_are_reported_together() {
    let Some(idp) = Idp::usual() else { return };
    let edits = [
        ("example.com", "example.org"),
        ("status:Success", "status:Requester"),
        ("2999-", "2001-"),
        ("saml:NameID", "saml:BaseID"),
    ];
    let (server, xml) =
        (idp.server(&["--saml-idp-initiated=false"]), idp.response(Signed::Both, &edits));
    let failed =
        |xml: &str| checks_with(&consume(&server, xml).expect(403), json!(false)).join(" ");
    assert_eq!(
        failed(&xml),
        "status issuer audience recipient destination time request subject identity"
    );
    let modified = edited(&xml, &[("ada@", "ben@")]);
    assert_eq!(
        failed(&modified),
        "signature status issuer audience recipient destination time request subject"
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn what_ghes_does_not_check_passes() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.trusted_by(Launch::in_memory()).env("GHES_SCIM_SAML_ISSUER", "").start();
    server.add_user("ada");
    let other_confirmation = r#"<saml:SubjectConfirmation><saml:SubjectConfirmationData Recipient="urn:b"/></saml:SubjectConfirmation><saml:SubjectConfirmation "#;
    let edits = [
        (DESTINATION, r#" Destination="urn:elsewhere" InResponseTo="""#),
        ("idp.example.com", "anybody.example"),
        (AUDIENCE, &format!("<saml:Audience>urn:a</saml:Audience>{AUDIENCE}")),
        ("<saml:SubjectConfirmation ", other_confirmation),
        ("1.1:nameid-format:emailAddress", "2.0:nameid-format:transient"),
    ];
    let verdict = consume(&server, &idp.response(Signed::Assertion, &edits)).expect(200);
    assert_eq!(checks_with(&verdict, Value::Null), ["issuer", "destination"]);
    assert!(detail(&verdict, "subject").contains("It is transient"));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_response_without_a_readable_assertion_says_why() {
    let Some(idp) = Idp::usual() else { return };
    let (server, xml) = (idp.server(&[]), draft(Signed::Response));
    let assertion = part(&xml, "<saml:Assertion ", "</saml:Assertion>");
    let encrypted = idp.sign(&edited(&xml, &[(assertion, "<saml:EncryptedAssertion/>")]));
    assert_fails(
        &consume(&server, &encrypted).expect(403),
        "signature",
        &["The assertion is encrypted"],
    );

    let denial = r#"status:Responder"><samlp:StatusCode Value="urn:RequestDenied"/></samlp:StatusCode><samlp:StatusMessage>Not assigned</samlp:StatusMessage>"#;
    let verdict = consume(
        &server,
        &idp.sign(&edited(&xml, &[(assertion, ""), (r#"status:Success"/>"#, denial)])),
    )
    .expect(403);
    assert_eq!(checks_with(&verdict, json!(false)), ["signature", "status"]);
    assert_eq!(
        checks_with(&verdict, Value::Null).join(" "),
        "audience recipient time request subject identity"
    );
    assert!(detail(&verdict, "signature").starts_with("No assertion found"));
    assert!(
        detail(&verdict, "status")
            .ends_with("\"urn:RequestDenied\". The identity provider says: \"Not assigned\"")
    );
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_captured_response_is_judged_as_of_a_time_to_the_millisecond() {
    let Some(idp) = Idp::usual() else { return };
    let edits =
        [("2998-01-01", "2001-01-01"), (" Recipient=", r#" InResponseTo="_theirs" Recipient="#)];
    let (server, xml) = (idp.server(&[]), idp.response(Signed::Both, &edits));
    let at = |time: Value| {
        server.post("/_emulator/sign-in", json!({"samlResponse": xml, "at": time})).expect(200)
    };
    for time in ["2000-01-01T00:00:00.500Z", "2001-01-01T00:59:59.999+01:00"] {
        let verdict = at(json!(time));
        assert_eq!(
            (&verdict["allowed"], checks_with(&verdict, Value::Null)),
            (&json!(true), vec!["request".into()])
        );
    }
    assert_fails(&at(json!("2000-01-01T00:00:00.499Z")), "time", &["0.001 seconds ahead"]);
    assert_fails(&at(json!("2001-01-01T00:00:00Z")), "time", &["expired"]);
    assert_fails(&at(Value::Null), "time", &["expired"]);
    assert_eq!(server.audit_events("action:business"), json!([]));
}
