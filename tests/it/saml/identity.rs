//! Whom a good response names.

use super::idp::*;
use crate::support::*;

const OBJECT_ID: &str = "http://schemas.microsoft.com/identity/claims/objectidentifier";

type Pairs<'a> = &'a [(&'a str, &'a str)];

fn sign_in(idp: &Idp, server: &Server, name_id: &str, pairs: Pairs) -> Reply {
    let edits = [("ada@example.com", name_id), ("</saml:Assertion>", &attributes(pairs))];
    consume(server, &idp.response(Signed::Assertion, &edits))
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn a_near_miss_is_named() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    server
        .post("Users", with(user("ben"), json!({"emails": [email("b.okafor@example.com")]})))
        .expect(201);
    server.post("/_emulator/accounts", json!({"login": "old-hand"})).expect(201);
    let claim = "http://schemas.xmlsoap.org/ws/2005/05/identity/claims/name";
    for (name_id, pairs, said) in [
        (
            "B.Okafor@example.com",
            &[][..],
            "\"ben@example.com\" may be the same person: their email is \"B.Okafor@example.com\"",
        ),
        (
            "u-123",
            &[(claim, "ben@example.com")],
            "their userName is \"ben@example.com\", which the assertion has",
        ),
        ("ext-ben", &[], "their externalId is \"ext-ben\""),
        ("u-123", &[(OBJECT_ID, "ext-ben")], "set --idp entra"),
        (
            "\n  ben@example.com",
            &[],
            "is the NameID \"\\n  ben@example.com\", but SCIM has provisioned none. The user",
        ),
        ("old.hand@example.com", &[], "The account old-hand exists, but SCIM has not provisioned"),
    ] {
        let verdict = sign_in(idp, &server, name_id, pairs).expect(403);
        assert_fails(&verdict, "identity", &[said]);
        assert!(contains(
            &verdict,
            &json!({"login": null, "matchedBy": null, "reason": "not provisioned"})
        ));
    }
    let stranger =
        sign_in(idp, &server, "cy@example.com", &[("manager", "ben@example.com")]).expect(403);
    assert!(detail(&stranger, "identity").ends_with("but SCIM has provisioned none."));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn entra_is_matched_by_its_object_id_first() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&["--idp", "entra"]);
    server.add_user("ben");
    for (object_id, expected) in
        [("ext-ben", ["ben", "externalId"]), ("unknown", ["ada", "userName"])]
    {
        let verdict =
            sign_in(idp, &server, "ADA@example.com", &[(OBJECT_ID, object_id)]).expect(200);
        assert_eq!([&verdict["login"], &verdict["matchedBy"]], expected);
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn the_username_attribute_takes_the_place_of_the_name_id() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&["--saml-username-attribute", "login"]);
    let friendly = ("urn:oid:1\" FriendlyName=\"login", "ada@example.com");
    assert_eq!(sign_in(idp, &server, "u-1", &[friendly]).expect(200)["login"], "ada");
    let absent = sign_in(idp, &server, "ada@example.com", &[("team", "x")]).expect(403);
    assert_fails(&absent, "identity", &["There is no attribute \"login\"", "attributes: \"team\""]);
    assert_fails(&sign_in(idp, &server, " ", &[friendly]).expect(403), "subject", &["one NameID"]);
}

/// The cases of the rules that are about a sign-in: the rule, the NameID and the attributes.
pub const RULES: [(&str, &str, Pairs); 2] = [
    ("normalized-name", "CORP\\Ada", &[]),
    ("administrator-attribute", "ada@example.com", &[("administrator", "true")]),
];

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn each_rule_at_each_level() {
    let Some(idp) = Idp::usual() else { return };
    for (rule, name_id, pairs) in RULES {
        for (level, status, findings) in
            [("--allow", 200, vec![]), ("--warn", 200, vec![rule]), ("--deny", 403, vec![rule])]
        {
            let server = idp.server(&[level, rule]);
            let reply = sign_in(idp, &server, name_id, pairs);
            let is_explained =
                detail(&reply.expect(status), "identity").contains(&format!("(rule {rule})"));
            assert_eq!((reply.findings(), is_explained), (findings.clone(), !findings.is_empty()));
            assert_eq!(pluck(&server.read("/_emulator/findings")["findings"], "rule"), findings);
            assert_eq!(server.read("/api/v3/users/ada")["site_admin"], false);
        }
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn names_that_agree_only_as_logins_are_refused_by_default() {
    let Some(idp) = Idp::usual() else { return };
    let verdict = sign_in(idp, &idp.server(&[]), "ada@elsewhere.example", &[]).expect(403);
    assert_fails(
        &verdict,
        "identity",
        &["differs from the userName \"ada@example.com\", although both give the login ada"],
    );
    assert_eq!(verdict["login"], Value::Null);
}
