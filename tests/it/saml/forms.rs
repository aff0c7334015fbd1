//! The forms in which real identity providers write and sign a response.

use super::idp::*;
use crate::support::*;

const EXCLUSIVE: &str = r#"<ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>"#;
const KEY_INFO: &str = "<ds:KeyInfo><ds:X509Data/></ds:KeyInfo>";

#[track_caller]
fn assert_signs_in(server: &Server, xml: &str) -> Value {
    let verdict = consume(server, xml).expect(200);
    assert_eq!(verdict["login"], "ada");
    verdict
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn either_element_or_both_may_be_signed() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    for (signed, skipped) in
        [(Signed::Assertion, &["destination"][..]), (Signed::Response, &[]), (Signed::Both, &[])]
    {
        let verdict = assert_signs_in(&server, &idp.response(signed, &[]));
        assert_eq!(checks_with(&verdict, Value::Null), skipped);
        let names =
            "signature status issuer audience recipient destination time request subject identity";
        assert_eq!(pluck(&verdict["checks"], "name").join(" "), names);
        assert!(contains(
            &verdict,
            &json!({"allowed": true, "matchedBy": "userName", "reason": null})
        ));
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn entra_and_ad_fs_use_default_namespaces() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let assertion = [
        (r#" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion""#, ""),
        ("<saml:Assertion ", r#"<saml:Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" "#),
        ("\n  <saml:Issuer>", r#"<saml:Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">"#),
        ("<saml:", "<"),
        ("</saml:", "</"),
    ];
    assert_signs_in(&server, &idp.response(Signed::Assertion, &assertion));
    let entra =
        [&assertion[..], &[("xmlns:ds=", "xmlns="), ("<ds:", "<"), ("</ds:", "</")]].concat();
    for signed in [Signed::Assertion, Signed::Response, Signed::Both] {
        assert_signs_in(&server, &idp.response(signed, &entra));
    }
    server
        .post("Users", with(user("guest"), json!({"userName": "g_x.example#EXT#g@example.com"})))
        .expect(201);
    let guest =
        idp.response(Signed::Assertion, &[("ada@example.com", "g_x.example#EXT#g@example.com")]);
    assert_eq!(consume(&server, &guest).expect(200)["login"], "g-x-example-EXT-g");
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn okta_keeps_a_prefix_that_only_a_value_uses() {
    let Some(idp) = Idp::usual() else { return };
    let inclusive = EXCLUSIVE.replace("/>", r#"><ec:InclusiveNamespaces xmlns:ec="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="xs"/></ds:Transform>"#);
    let typed = r#"<saml:AttributeValue xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:type="xs:string">"#;
    let edits = [
        (EXCLUSIVE, inclusive.as_str()),
        (r#" ID="response""#, r#" xmlns:xs="http://www.w3.org/2001/XMLSchema" ID="response""#),
        ("</saml:Assertion>", &attributes(&[("full_name", "Ada &amp; Zoë")])),
        ("<saml:AttributeValue>", typed),
        ("samlp", "saml2p"),
        ("saml:", "saml2:"),
        ("xmlns:saml=", "xmlns:saml2="),
    ];
    assert_signs_in(&idp.server(&[]), &idp.response(Signed::Both, &edits));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn google_and_keycloak_wrap_their_base64() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let keycloak = [
        ("<saml:Assertion ", r#"<saml:Assertion xmlns="urn:oasis:names:tc:SAML:2.0:assertion" "#),
        ("xmlns:ds=", "xmlns:dsig="),
        ("ds:", "dsig:"),
    ];
    for signed in [Signed::Assertion, Signed::Response] {
        let xml = idp.response(signed, &keycloak);
        let wrapped = part(&xml, "<dsig:SignatureValue>", "</dsig:KeyInfo>");
        assert_signs_in(
            &server,
            &edited(&xml, &[(wrapped, &edited(wrapped, &[("\n", "&#13;\n")]))]),
        );
    }
    let lines = encoded(idp.response(Signed::Both, &[])).into_bytes();
    let lines: Vec<_> = lines.chunks(76).map(String::from_utf8_lossy).collect();
    post_form(&server, &[("SAMLResponse", &lines.join("\r\n"))]).expect(200);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn keycloak_repeats_an_attribute_and_has_a_version_1_certificate() {
    let Some(idp) = Idp::usual() else { return };
    let request =
        String::from_utf8(idp.run("", "openssl req -new -key key -subj /CN=old")).unwrap();
    // Expired too, which GHES does not mind.
    let certificate = idp.run(&request, "openssl x509 -req -in input -signkey key -days 0");
    let old = Idp { certificate: String::from_utf8(certificate).unwrap(), key: idp.key.clone() };
    let repeated =
        attributes(&[("login", ""), ("login", "ada@example.com"), ("login", "ben@example.com")]);
    let xml = old.response(
        Signed::Response,
        &[(">ada@example.com<", ">G-1<"), ("</saml:Assertion>", &repeated)],
    );
    assert_signs_in(&old.server(&["--saml-username-attribute", "login"]), &xml);
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn pingfederate_has_no_destination_or_key_and_breaks_lines() {
    let Some(idp) = Idp::usual() else { return };
    let destination = format!(r#" Destination="{HOST}/saml/consume""#);
    let edits = [(destination.as_str(), ""), (KEY_INFO, ""), ("><ds:", ">\n<ds:")];
    assert_signs_in(&idp.server(&[]), &idp.response(Signed::Assertion, &edits));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn others_put_the_signature_last_with_a_bare_key_and_times_without_a_zone() {
    let Some(idp) = Idp::usual() else { return };
    let xml = edited(
        &draft(Signed::Assertion),
        &[("<ds:X509Data/>", "<ds:KeyValue/>"), ("00:00Z", "00:00")],
    );
    let signature = part(&xml, "<ds:Signature ", "</ds:Signature>");
    let last = edited(
        &xml,
        &[(signature, ""), ("</saml:Assertion>", &format!("{signature}</saml:Assertion>"))],
    );
    assert_signs_in(&idp.server(&[]), &idp.sign(&last));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn each_method_and_size_of_key_is_verified() {
    let Some(usual) = Idp::usual() else { return };
    let sha1 = ("SHA1", ["2000/09/xmldsig#rsa-sha1", "2000/09/xmldsig#sha1"]);
    let sha384 = ("SHA384", ["2001/04/xmldsig-more#rsa-sha384", "2001/04/xmldsig-more#sha384"]);
    let sha512 = ("SHA512", ["2001/04/xmldsig-more#rsa-sha512", "2001/04/xmlenc#sha512"]);
    for (idp, methods) in [
        (usual, &[sha1, sha384, sha512][..]),
        (&Idp::new("rsa:1024"), &[sha1, ("SHA256", SHA256)]),
        (&Idp::new("rsa:4096"), &[("SHA256", SHA256)]),
    ] {
        let server = idp.server(&[]);
        for (name, [method, digest]) in methods {
            let xml = idp.response(Signed::Both, &[(SHA256[0], method), (SHA256[1], digest)]);
            let said = format!("with RSA-{name} and a {name} digest");
            assert!(detail(&assert_signs_in(&server, &xml), "signature").contains(&said));
        }
    }
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn each_canonicalisation_is_verified() {
    let Some(idp) = Idp::usual() else { return };
    let server = idp.server(&[]);
    let comments = [
        ("<saml:Subject>", "<saml:Subject><!-- a -->"),
        ("<ds:SignedInfo>", "<ds:SignedInfo><!-- b -->"),
    ];
    for form in
        ["2001/10/xml-exc-c14n#WithComments", "TR/2001/REC-xml-c14n-20010315", "2006/12/xml-c14n11"]
    {
        assert_signs_in(
            &server,
            &idp.response(
                Signed::Both,
                &[comments[0], comments[1], ("2001/10/xml-exc-c14n#", form)],
            ),
        );
    }
    assert_signs_in(&server, &idp.response(Signed::Assertion, &[(EXCLUSIVE, "")]));
}
