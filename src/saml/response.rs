//! Parsing a SAML response, and verifying that a trusted signature covers its assertion.

use std::collections::HashSet;

use super::assertion::{Assertion, owned_attribute};
use super::binding::BindingError;
use super::profile::{self, ProfileViolation};
use super::provider::IdentityProvider;
use super::signature::{self, NOT_SIGNED};
use super::xml::{self, ASSERTION, Node, PROTOCOL, SIGNATURE, XmlError, XmlText};
use crate::base::text::quote;

pub struct SamlResponse {
    /// A description of the valid signatures, or the reason why the assertion cannot be trusted.
    pub(super) signature: Result<String, String>,
    /// Whether the `Response` element has its own signature, valid or not.
    pub(super) has_own_signature: bool,
    /// Whether a valid signature covers the status, which is outside of the assertion.
    pub(super) is_status_verified: bool,
    pub profile_violations: Vec<ProfileViolation>,
    /// The status codes, from the outermost to the most specific.
    pub(super) status_codes: Vec<String>,
    pub(super) status_message: Option<String>,
    pub(super) issuer: Option<String>,
    pub(super) destination: Option<String>,
    pub(super) in_response_to: Option<String>,
    /// The assertion, if there is exactly one. Code outside `saml` gets it only through
    /// [`SamlResponse::verified`].
    pub(super) assertion: Option<Assertion>,
}

/// Why a text is not a SAML response.
#[derive(Debug, thiserror::Error)]
pub enum ResponseError {
    #[error("The SAML response {0}.")]
    Binding(#[from] BindingError),
    #[error("The SAML response {0}.")]
    Xml(#[from] XmlError),
    #[error("Expected a Response of SAML 2.0, but the XML is {} or has another namespace.", quote(.0))]
    OtherMessage(String),
}

impl SamlResponse {
    /// Parses a response. An invalid signature is not an error here, but is kept for the checks.
    pub fn read(text: &str, provider: &IdentityProvider) -> Result<Self, ResponseError> {
        let text = XmlText::new(text)?;
        let document = xml::parse(&text)?;
        let response = Node::root(&document)?;
        if !response.is(PROTOCOL, "Response") {
            return Err(ResponseError::OtherMessage(response.name().into()));
        }
        let assertion = only_assertion(response);
        let status = response.child(PROTOCOL, "Status");
        let codes =
            std::iter::successors(status, |outer| outer.child(PROTOCOL, "StatusCode")).skip(1);
        let own_signature = response.child(SIGNATURE, "Signature");
        let signature =
            assertion.clone().and_then(|assertion| verify(response, assertion, provider));
        Ok(Self {
            // A refusal has no assertion, so its signature has not been looked at yet.
            is_status_verified: own_signature.is_some_and(|own| {
                signature.is_ok() || signature::verify(response, own, provider).is_ok()
            }),
            signature,
            has_own_signature: own_signature.is_some(),
            profile_violations: (assertion.as_ref())
                .map_or_else(|_| Vec::new(), |assertion| profile::violations(response, *assertion)),
            status_codes: codes
                .map(|code| owned_attribute(code, "Value").unwrap_or_default())
                .collect(),
            status_message: status
                .and_then(|it| it.child(PROTOCOL, "StatusMessage"))
                .map(Node::text),
            issuer: response.child(ASSERTION, "Issuer").map(Node::text),
            destination: owned_attribute(response, "Destination"),
            in_response_to: owned_attribute(response, "InResponseTo"),
            assertion: assertion.ok().map(Assertion::read),
        })
    }

    /// Returns the NameID, whether or not it is signed. It is only for telling a person who has tried.
    pub fn unverified_name_id(&self) -> Option<&str> {
        self.assertion.as_ref()?.name_id()
    }

    /// Returns the assertion if its signature is valid.
    pub fn verified(&self) -> Option<&Assertion> {
        if self.signature.is_ok() { self.assertion.as_ref() } else { None }
    }
}

/// Returns the response's only assertion. Assertions are counted in the whole document, so that a
/// hidden second one cannot be read instead of the signed one.
fn only_assertion(response: Node<'_>) -> Result<Node<'_>, String> {
    if response.all(ASSERTION, "EncryptedAssertion").next().is_some() {
        return Err("The assertion is encrypted, and ghes-scim cannot decrypt it. Turn encryption off at the identity provider for this check.".into());
    }
    match response.all(ASSERTION, "Assertion").collect::<Vec<_>>()[..] {
        [only] if only.is_child_of(response) => Ok(only),
        [] => Err("No assertion found. Expected exactly one in the Response.".into()),
        [_] => Err("No assertion found. Expected one directly in the Response, but it is inside another element.".into()),
        ref all => Err(format!("Expected exactly one assertion, but the response has {}.", all.len())),
    }
}

fn verify(response: Node, assertion: Node, provider: &IdentityProvider) -> Result<String, String> {
    let mut ids = HashSet::new();
    if let Some(id) =
        response.tree().filter_map(|node| node.attribute("ID")).find(|id| !ids.insert(*id))
    {
        return Err(format!("{NOT_SIGNED} Two elements have the ID {}.", quote(id)));
    }
    if owned_attribute(assertion, "ID").is_none() {
        return Err(format!("{NOT_SIGNED} The Assertion has no ID."));
    }
    let signed: Vec<(Node, Node)> = [response, assertion]
        .into_iter()
        .filter_map(|element| Some((element, element.child(SIGNATURE, "Signature")?)))
        .collect();
    if response.all(SIGNATURE, "Signature").count() > signed.len() {
        return Err(format!(
            "{NOT_SIGNED} Expected at most one signature each directly in the Response and the Assertion, but there is another."
        ));
    }
    if signed.is_empty() {
        return Err(format!(
            "{NOT_SIGNED} Expected a signature on the Response or the Assertion, but neither has one."
        ));
    }
    let verify = |(element, signature)| signature::verify(element, signature, provider);
    Ok(signed.into_iter().map(verify).collect::<Result<Vec<_>, _>>()?.join(" "))
}
