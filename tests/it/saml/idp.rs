//! An identity provider whose keys are made by `openssl`, and whose responses are signed by `xmlsec1`.

use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::daemon::installed;
use crate::support::*;

pub const HOST: &str = "https://ghes.example.com";
pub const SIGN_ON: &str = "https://idp.example.com/sso?tenant=1";
pub const SHA256: [&str; 2] = ["2001/04/xmldsig-more#rsa-sha256", "2001/04/xmlenc#sha256"];

#[derive(Clone)]
pub struct Idp {
    pub key: String,
    pub certificate: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signed {
    Assertion,
    Response,
    Both,
}

fn run(directory: &Path, command: &str) -> Vec<u8> {
    let mut words = command.split_whitespace();
    let mut process = Command::new(words.next().unwrap());
    let output = process.args(words).current_dir(directory).output().unwrap();
    assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

impl Idp {
    /// `None` if the programs are not installed.
    pub fn usual() -> Option<&'static Self> {
        static USUAL: LazyLock<Option<Idp>> = LazyLock::new(|| {
            installed("openssl").and(installed("xmlsec1")).map(|_| Idp::new("rsa:2048"))
        });
        USUAL.as_ref()
    }

    pub fn new(key: &str) -> Self {
        let directory = tempfile::tempdir().unwrap();
        let command = format!("openssl req -x509 -nodes -subj /CN=idp -keyout key -newkey {key}");
        let certificate = String::from_utf8(run(directory.path(), &command)).unwrap();
        Self { key: std::fs::read_to_string(directory.path().join("key")).unwrap(), certificate }
    }

    /// Runs a command in a folder that has the files `key` and `certificate`.
    pub fn run(&self, input: &str, command: &str) -> Vec<u8> {
        let directory = tempfile::tempdir().unwrap();
        for (name, text) in
            [("key", self.key.as_str()), ("certificate", &self.certificate), ("input", input)]
        {
            std::fs::write(directory.path().join(name), text).unwrap();
        }
        run(directory.path(), command)
    }

    /// Fills in each empty signature of `xml`, the assertion's first.
    pub fn sign(&self, xml: &str) -> String {
        let parents = [("URI=\"#1assertion", "/*/*"), ("URI=\"#response", "/*")];
        let signed = parents.iter().filter(|(reference, _)| xml.contains(reference));
        signed.fold(xml.to_owned(), |xml, (_, parent)| self.sign_at(&xml, parent))
    }

    /// `parent` is an XPath.
    pub fn sign_at(&self, xml: &str, parent: &str) -> String {
        let command = format!(
            "xmlsec1 sign --privkey-pem key,certificate --id-attr:ID Assertion --id-attr:ID Response \
                 --node-xpath {parent}/*[local-name()='Signature'] input"
        );
        String::from_utf8(self.run(xml, &command)).unwrap()
    }

    /// Returns true if `xmlsec1` finds the assertion's signature valid.
    pub fn verifies(&self, xml: &str) -> bool {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("input"), xml).unwrap();
        std::fs::write(directory.path().join("certificate"), &self.certificate).unwrap();
        let arguments = "verify --trusted-pem certificate --id-attr:ID Assertion input".split(' ');
        Command::new("xmlsec1")
            .args(arguments)
            .current_dir(&directory)
            .output()
            .unwrap()
            .status
            .success()
    }

    /// A signed response for ada, with each first text of `edits` replaced by the second beforehand.
    pub fn response(&self, signed: Signed, edits: &[(&str, &str)]) -> String {
        self.sign(&edited(&draft(signed), edits))
    }

    pub fn trusted_by(&self, launch: Launch) -> Launch {
        launch
            .env("GHES_SCIM_BASE_URL", HOST)
            .env("GHES_SCIM_SAML_SSO_URL", SIGN_ON)
            .env("GHES_SCIM_SAML_CERTIFICATE", &self.certificate)
            .env("GHES_SCIM_SAML_ISSUER", "https://idp.example.com")
            .env("GHES_SCIM_SAML_IDP_INITIATED", "true")
    }

    /// A server that trusts it, and has provisioned ada.
    pub fn server(&self, flags: &[&str]) -> Server {
        let server = self.trusted_by(Launch::in_memory()).args(flags).start();
        server.add_user("ada");
        server
    }
}

#[track_caller]
pub fn edited(text: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(text.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "no {old} in {text}");
        text.replace(old, new)
    })
}

/// From the first `start` to the first `end` after it, with both.
#[track_caller]
pub fn part<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let rest = &text[text.find(start).unwrap()..];
    &rest[..rest.find(end).unwrap() + end.len()]
}

pub fn attributes(pairs: &[(&str, &str)]) -> String {
    let attribute = |(name, value): &(&str, &str)| {
        format!(
            r#"<saml:Attribute Name="{name}"><saml:AttributeValue>{value}</saml:AttributeValue></saml:Attribute>"#
        )
    };
    let all: String = pairs.iter().map(attribute).collect();
    format!("<saml:AttributeStatement>{all}</saml:AttributeStatement></saml:Assertion>")
}

/// Each has an assertion with an ID of its own, and empty signatures.
pub fn draft(signed: Signed) -> String {
    let id = format!("1assertion{}", uuid::Uuid::new_v4().simple());
    let [method, digest] = SHA256;
    let signature = |id: &str, is_wanted: bool| {
        if !is_wanted {
            return String::new();
        }
        format!(
            r##"<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignedInfo><ds:CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/><ds:SignatureMethod Algorithm="http://www.w3.org/{method}"/><ds:Reference URI="#{id}"><ds:Transforms><ds:Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/><ds:Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/></ds:Transforms><ds:DigestMethod Algorithm="http://www.w3.org/{digest}"/><ds:DigestValue/></ds:Reference></ds:SignedInfo><ds:SignatureValue/><ds:KeyInfo><ds:X509Data/></ds:KeyInfo></ds:Signature>"##
        )
    };
    let (outer, inner) = (
        signature("response", signed != Signed::Assertion),
        signature(&id, signed != Signed::Response),
    );
    format!(
        r#"<samlp:Response xmlns:samlp="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" ID="response" Version="2.0" IssueInstant="2026-01-01T00:00:00Z" Destination="{HOST}/saml/consume">
  <saml:Issuer>https://idp.example.com</saml:Issuer>{outer}
  <samlp:Status><samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></samlp:Status>
  <saml:Assertion ID="{id}" Version="2.0" IssueInstant="2026-01-01T00:00:00Z"><saml:Issuer>https://idp.example.com</saml:Issuer>{inner}
    <saml:Subject>
      <saml:NameID Format="urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress">ada@example.com</saml:NameID>
      <saml:SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:bearer"><saml:SubjectConfirmationData NotOnOrAfter="2998-01-01T00:00:00Z" Recipient="{HOST}/saml/consume"/></saml:SubjectConfirmation>
    </saml:Subject>
    <saml:Conditions NotBefore="2000-01-01T00:00:00.500Z" NotOnOrAfter="2999-01-01T00:00:00Z"><saml:AudienceRestriction><saml:Audience>{HOST}</saml:Audience></saml:AudienceRestriction></saml:Conditions>
    <saml:AuthnStatement AuthnInstant="2026-01-01T00:00:00Z"/>
  </saml:Assertion>
</samlp:Response>"#
    )
}

pub fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

pub fn encoded(xml: impl AsRef<[u8]>) -> String {
    BASE64_STANDARD.encode(xml)
}

/// As a browser posts it: without a token.
pub fn post_form(client: &Client, fields: &[(&str, &str)]) -> Reply {
    client.header("authorization", "").send_bytes("POST", "/saml/consume", form(fields))
}

pub fn consume(client: &Client, xml: &str) -> Reply {
    post_form(&client.header("accept", "application/json"), &[("SAMLResponse", &encoded(xml))])
}

/// The names of the checks whose `passed` is that.
pub fn checks_with(verdict: &Value, passed: Value) -> Vec<String> {
    let checks = verdict["checks"].as_array().unwrap().iter();
    pluck(&checks.filter(|check| check["passed"] == passed).cloned().collect(), "name")
}

pub fn detail<'a>(verdict: &'a Value, name: &str) -> &'a str {
    let mut checks = verdict["checks"].as_array().unwrap().iter();
    checks.find(|check| check["name"] == name).unwrap()["detail"].as_str().unwrap()
}

/// Asserts that just this check failed, with each of `words` in its detail.
#[track_caller]
pub fn assert_fails(verdict: &Value, check: &str, words: &[&str]) {
    assert_eq!(
        (checks_with(verdict, json!(false)), &verdict["allowed"]),
        (vec![check.into()], &json!(false)),
        "{verdict:#}"
    );
    for word in words {
        assert!(detail(verdict, check).contains(word), "no {word:?} in {verdict:#}");
    }
}
