//! The rules of SAML's Web SSO profile. GitHub does not say whether GHES enforces them, so they are
//! findings and not checks.

use super::xml::{ASSERTION, Node};
use crate::base::text::{excerpt, quote};

const BEARER: &str = "urn:oasis:names:tc:SAML:2.0:cm:bearer";
const KNOWN_CONDITIONS: [&str; 3] = ["AudienceRestriction", "OneTimeUse", "ProxyRestriction"];
/// More than this many violations are of no use to list.
const MAX_VIOLATIONS: usize = 10;

/// An element's name and what is wrong with it, which form a sentence.
pub struct ProfileViolation {
    pub element: &'static str,
    pub problem: String,
}

pub fn violations(response: Node, assertion: Node) -> Vec<ProfileViolation> {
    let mut found = Vec::new();
    let mut add = |element, problem: String| found.push(ProfileViolation { element, problem });
    for (element, node) in [("Response", response), ("Assertion", assertion)] {
        match node.attribute("Version") {
            Some("2.0") => {}
            Some(other) => {
                add(element, format!("has the Version {}, and not \"2.0\"", quote(other)))
            }
            None => add(element, "has no Version".into()),
        }
    }

    let subjects = assertion.children(ASSERTION, "Subject");
    let confirmations = subjects.flat_map(|it| it.children(ASSERTION, "SubjectConfirmation"));
    let bearers: Vec<Node> =
        confirmations.filter(|it| it.attribute("Method") == Some(BEARER)).collect();
    let data = || bearers.iter().filter_map(|it| it.child(ASSERTION, "SubjectConfirmationData"));
    if bearers.is_empty() {
        add("Subject", "has no SubjectConfirmation with the bearer method".into());
    } else if data().all(|it| it.attribute("NotOnOrAfter").is_none_or(str::is_empty)) {
        add("SubjectConfirmationData", "of the bearer confirmation has no NotOnOrAfter".into());
    }

    if assertion.child(ASSERTION, "AuthnStatement").is_none() {
        add("Assertion", "has no AuthnStatement".into());
    }

    let conditions = assertion.children(ASSERTION, "Conditions").flat_map(Node::elements);
    let is_known = |node: &Node| KNOWN_CONDITIONS.iter().any(|name| node.is(ASSERTION, name));
    for condition in conditions.filter(|node| !is_known(node)).take(MAX_VIOLATIONS) {
        let name = excerpt(condition.name());
        add(
            "Conditions",
            format!("has an unknown {name}, which a service provider cannot evaluate"),
        );
    }
    found
}
