//! What an assertion says. Each value is reached through children alone, so none can come from
//! inside the signature, which does not cover itself.

use chrono::{DateTime, NaiveDateTime, Utc};

use super::xml::{ASSERTION, Node};

const OBJECT_ID: &str = "http://schemas.microsoft.com/identity/claims/objectidentifier";

pub struct Assertion {
    pub id: String,
    pub issuer: Option<String>,
    pub(super) name_ids: Vec<NameId>,
    pub(super) confirmations: Vec<Confirmation>,
    /// The audiences of each restriction.
    pub(super) restrictions: Vec<Vec<String>>,
    /// Those of the conditions and the session.
    pub(super) limits: Vec<Limit>,
    attributes: Vec<Attribute>,
}

pub struct NameId {
    pub value: String,
    pub format: Option<String>,
}

pub struct Confirmation {
    pub recipient: Option<String>,
    pub in_response_to: Option<String>,
    pub limits: Vec<Limit>,
}

/// When an assertion begins or ceases to hold.
pub struct Limit {
    /// The attribute, and the element that has it.
    pub name: &'static str,
    pub element: String,
    pub text: String,
}

struct Attribute {
    /// `Name` and `FriendlyName`.
    names: Vec<String>,
    values: Vec<String>,
}

impl Assertion {
    pub(super) fn read(assertion: Node) -> Self {
        let subject = || below(assertion, &["Subject"]).into_iter();
        let data =
            subject().flat_map(|it| below(it, &["SubjectConfirmation", "SubjectConfirmationData"]));
        let bounded = [below(assertion, &["Conditions"]), below(assertion, &["AuthnStatement"])];
        Self {
            id: owned(assertion, "ID").unwrap_or_default(),
            issuer: assertion.child(ASSERTION, "Issuer").map(Node::text),
            name_ids: (subject().flat_map(|subject| subject.children(ASSERTION, "NameID")))
                .map(|name| NameId { value: name.text(), format: owned(name, "Format") })
                .collect(),
            confirmations: data
                .map(|data| Confirmation {
                    recipient: owned(data, "Recipient"),
                    in_response_to: owned(data, "InResponseTo"),
                    limits: limits(data),
                })
                .collect(),
            restrictions: (below(assertion, &["Conditions", "AudienceRestriction"]).into_iter())
                .map(|restriction| texts(restriction, "Audience"))
                .collect(),
            limits: bounded.concat().into_iter().flat_map(limits).collect(),
            attributes: (below(assertion, &["AttributeStatement", "Attribute"]).into_iter())
                .map(|attribute| Attribute {
                    names: ["Name", "FriendlyName"]
                        .iter()
                        .filter_map(|it| owned(attribute, it))
                        .collect(),
                    values: texts(attribute, "AttributeValue"),
                })
                .collect(),
        }
    }

    /// If there is exactly one, and it is not blank.
    pub fn name_id(&self) -> Option<&str> {
        match &self.name_ids[..] {
            [NameId { value, .. }] if !value.trim().is_empty() => Some(value),
            _ => None,
        }
    }

    /// The first value that is not blank. Keycloak repeats an attribute for each of its values.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.values_where(|own| own == name).next()
    }

    /// Entra ID's id of the person.
    pub fn object_id(&self) -> Option<&str> {
        self.attribute(OBJECT_ID)
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().filter_map(|attribute| attribute.names.first()).map(String::as_str)
    }

    /// The values of the attributes in which identity providers name a person.
    pub fn aliases(&self) -> impl Iterator<Item = &str> {
        const NAMES: [&str; 10] = [
            "username",
            "uid",
            "name",
            "upn",
            "userprincipalname",
            "email",
            "emails",
            "emailaddress",
            "mail",
            "objectidentifier",
        ];
        self.values_where(|own| {
            let last_word = own.rsplit('/').next().unwrap_or_default();
            NAMES.iter().any(|name| name.eq_ignore_ascii_case(last_word))
        })
    }

    fn values_where(&self, fits: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
        let attributes = self.attributes.iter();
        let named = attributes.filter(move |attribute| attribute.names.iter().any(|own| fits(own)));
        named.flat_map(|it| &it.values).map(String::as_str).filter(|value| !value.trim().is_empty())
    }

    /// The one that is meant for `consumer`, or else the first.
    pub(super) fn confirmation(&self, consumer: &str) -> Option<&Confirmation> {
        let mut all = self.confirmations.iter();
        all.find(|it| it.recipient.as_deref() == Some(consumer)).or(self.confirmations.first())
    }

    /// A time after which it is refused anyway, wherever it is sent.
    pub fn end(&self) -> Option<DateTime<Utc>> {
        let end =
            |limits: &[Limit]| limits.iter().filter(|it| it.is_end()).filter_map(Limit::time).min();
        let each: Option<Vec<_>> = self.confirmations.iter().map(|it| end(&it.limits)).collect();
        end(&self.limits).into_iter().chain(each.into_iter().flatten().max()).min()
    }
}

impl Limit {
    pub fn is_end(&self) -> bool {
        self.name != "NotBefore"
    }

    /// SAML's times are in UTC, whether they say so or not.
    pub fn time(&self) -> Option<DateTime<Utc>> {
        let zoned = DateTime::parse_from_rfc3339(&self.text).map(|time| time.to_utc());
        zoned.or_else(|_| self.text.parse::<NaiveDateTime>().map(|time| time.and_utc())).ok()
    }
}

fn limits(node: Node) -> Vec<Limit> {
    let limit = |name| Some(Limit { name, element: node.name().into(), text: owned(node, name)? });
    ["NotBefore", "NotOnOrAfter", "SessionNotOnOrAfter"].into_iter().filter_map(limit).collect()
}

fn below<'a>(node: Node<'a>, path: &[&'static str]) -> Vec<Node<'a>> {
    path.iter().fold(vec![node], |nodes, name| {
        nodes.into_iter().flat_map(|node| node.children(ASSERTION, name)).collect()
    })
}

fn texts(parent: Node, name: &'static str) -> Vec<String> {
    parent.children(ASSERTION, name).map(Node::text).collect()
}

/// An empty attribute counts as absent.
pub(super) fn owned(node: Node, attribute: &str) -> Option<String> {
    node.attribute(attribute).filter(|value| !value.is_empty()).map(Into::into)
}
