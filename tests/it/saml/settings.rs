//! Telling the server whom to trust.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::idp::*;
use super::input::{CERTIFICATE, assert_trusts_sample};
use crate::support::*;

fn bare(pem: &str) -> String {
    pem.lines().filter(|line| !line.starts_with('-')).collect()
}

/// A certificate that is not the sample's, and not RSA either.
fn other() -> String {
    rcgen::generate_simple_self_signed(["idp".to_owned()]).unwrap().cert.pem()
}

/// Like Entra ID's, with certificates that are not for signing a response.
fn metadata() -> String {
    let key = |purpose: &str, pem: &str| {
        let info = format!(
            r#"<KeyInfo xmlns="http://www.w3.org/2000/09/xmldsig#"><X509Data><X509Certificate>{}</X509Certificate></X509Data></KeyInfo>"#,
            bare(pem)
        );
        format!("<KeyDescriptor {purpose}>{info}</KeyDescriptor>")
    };
    let (federation, encryption, signing) = (
        key(r#"use="signing""#, &other()),
        key(r#"use="encryption""#, &other()),
        key("", CERTIFICATE),
    );
    format!(
        "\u{FEFF}<?xml version=\"1.0\"?><EntityDescriptor xmlns=\"urn:oasis:names:tc:SAML:2.0:metadata\" entityID=\"https://idp.example.com\">\
         <RoleDescriptor>{federation}</RoleDescriptor><IDPSSODescriptor>{encryption}{signing}\
         <SingleSignOnService Binding=\"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST\" Location=\"https://idp.example.com/post\"/>\
         <SingleSignOnService Binding=\"urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect\" Location=\"{SIGN_ON}\"/>\
         </IDPSSODescriptor></EntityDescriptor>"
    )
}

fn with_certificate(value: &str) -> Launch {
    Launch::in_memory().args(&["--saml-sso-url", SIGN_ON, "--saml-certificate", value])
}

#[test]
fn without_a_provider_each_endpoint_names_the_flags() {
    let server = Launch::in_memory().start();
    for (method, path) in [("GET", "/saml/metadata"), ("GET", "/sso"), ("POST", "/saml/consume")] {
        let page = server.header("authorization", "").send_bytes(method, path, "");
        assert!(
            page.status == 404
                && page.text.contains("--saml-idp-metadata FILE, or with --saml-sso-url"),
            "{}",
            page.text
        );
    }
    server
        .post("/_emulator/sign-in", json!({"samlResponse": "x"}))
        .refused(404, "--saml-certificate");
    assert!(server.get("/_emulator/ui/sign-ins").text.contains("--saml-idp-metadata"));
}

#[test]
fn a_certificate_is_read_by_its_content() {
    let utf16 =
        format!("\u{FEFF}{CERTIFICATE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = format!("\u{FEFF}subject=CN=idp\n{CERTIFICATE}").replace('\n', "\r\n");
    let der = BASE64_STANDARD.decode(bare(CERTIFICATE)).unwrap();
    for content in [der, windows.into(), utf16, bare(CERTIFICATE).into(), metadata().into()] {
        assert_trusts_sample(&with_certificate("idp.cer").file("idp.cer", content).start());
    }
    for text in [
        CERTIFICATE.into(),
        CERTIFICATE.replace('\n', " "),
        CERTIFICATE.replace('\n', "\\n"),
        bare(CERTIFICATE),
    ] {
        assert_trusts_sample(&with_certificate(&text).start());
    }
}

#[test]
fn metadata_gives_the_url_the_issuer_and_the_certificates() {
    let from_file =
        Launch::in_memory().file("idp.xml", metadata()).args(&["--saml-idp-metadata", "idp.xml"]);
    let in_variable = || Launch::in_memory().env("GHES_SCIM_SAML_IDP_METADATA", &metadata());
    for server in [from_file.start(), in_variable().start()] {
        assert_eq!(assert_trusts_sample(&server)["checks"][2]["passed"], true);
        assert!(
            server.get("/sso").header("location").starts_with(&format!("{SIGN_ON}&SAMLRequest="))
        );
    }
    let overridden = in_variable()
        .args(&["--saml-issuer", "urn:other", "--saml-sso-url", "http://other.example"])
        .start();
    assert_eq!(assert_trusts_sample(&overridden)["checks"][2]["passed"], false);
    assert!(overridden.get("/sso").header("location").starts_with("http://other.example/?"));
}

#[test]
#[cfg_attr(any(missing = "openssl", missing = "xmlsec1"), ignore = "needs openssl and xmlsec1")]
fn in_a_rollover_either_certificate_will_do() {
    let Some(idp) = Idp::usual() else { return };
    let key = part(&metadata(), "<KeyDescriptor >", "</KeyDescriptor>").to_owned();
    let keys = format!("{}{key}", key.replace(&bare(CERTIFICATE), &bare(&idp.certificate)));
    for both in [format!("{}{CERTIFICATE}", idp.certificate), edited(&metadata(), &[(&key, &keys)])]
    {
        let server = Idp { certificate: both, ..idp.clone() }.server(&[]);
        assert_trusts_sample(&server);
        consume(&server, &idp.response(Signed::Both, &[])).expect(200);
    }
}

#[test]
fn a_provider_that_cannot_work_is_refused_at_start() {
    let with_metadata = |text: &str| {
        Launch::in_memory().file("idp.xml", text).args(&["--saml-idp-metadata", "idp.xml"])
    };
    let changed = |old, new| with_metadata(&edited(&metadata(), &[(old, new)]));
    let entity = part(&metadata(), "<EntityDescriptor", "</EntityDescriptor>").repeat(2);
    let private_key = rcgen::KeyPair::generate().unwrap().serialize_pem();
    for (launch, cause) in [
        (
            Launch::in_memory().args(&["--saml-sso-url", SIGN_ON]),
            "--saml-sso-url and --saml-certificate must be given together",
        ),
        (
            Launch::in_memory().args(&["--saml-idp-initiated"]),
            "--saml-idp-initiated needs --saml-idp-metadata",
        ),
        (
            with_certificate(CERTIFICATE).args(&["--saml-sso-url", "javascript:x"]),
            "--saml-sso-url: expected",
        ),
        (with_certificate("none.pem"), "--saml-certificate: none.pem cannot be read"),
        (with_certificate(&CERTIFICATE[..400]), "the text holds a certificate that is damaged"),
        (with_certificate(&other()), "not RSA"),
        (with_certificate(&private_key), "--saml-certificate: the text holds a private key; give"),
        (with_metadata(CERTIFICATE), "idp.xml is a certificate"),
        (with_metadata("<html/>"), "describes no identity provider"),
        (with_metadata(&format!("<all>{entity}</all>")), "describes 2 identity providers"),
        (
            changed("HTTP-Redirect", "SOAP"),
            "no sign-on URL for the HTTP-Redirect binding; give one with --saml-sso-url",
        ),
        (
            changed("<KeyDescriptor >", "<KeyDescriptor use=\"encryption\">"),
            "no signing certificate",
        ),
    ] {
        let line = launch.refusal();
        assert!(line.contains(cause), "no {cause:?} in {line}");
    }
}

#[test]
fn a_key_that_is_not_rsa_is_ignored_beside_one_that_is() {
    let mixed = metadata().replace(r#"use="encryption""#, r#"use="signing""#);
    let only_other = mixed.replace(&bare(CERTIFICATE), &bare(&other()));
    let with_metadata = |text: &str| {
        Launch::in_memory().args(&["--saml-idp-metadata", "idp.xml"]).file("idp.xml", text)
    };
    for launch in [with_metadata(&mixed), with_certificate(&(other() + CERTIFICATE))] {
        let server = launch.args(&["--base-url", HOST, "--saml-idp-initiated"]).start();
        let response = include_str!("../../fixtures/saml/response.xml");
        assert!(detail(&consume(&server, response).json, "signature").contains("is signed by"));
        assert!(server.log().contains("is ignored, since its key is not RSA"));
    }
    assert!(
        with_metadata(&only_other)
            .refusal()
            .contains("idp.xml holds a certificate whose key is not RSA")
    );
    with_metadata(&only_other).args(&["--saml-certificate", CERTIFICATE]).start();
}
