//! The contents of a SAML assertion. Each value is reached through a fixed path of child elements,
//! so none can come from inside the `Signature` element, which is not signed itself.

use chrono::{DateTime, NaiveDateTime, Utc};

use super::xml::{ASSERTION, Node};

const OBJECT_ID: &str = "http://schemas.microsoft.com/identity/claims/objectidentifier";
const TRANSIENT: &str = "urn:oasis:names:tc:SAML:2.0:nameid-format:transient";

pub struct Assertion {
    pub id: String,
    pub issuer: Option<String>,
    pub(super) name_ids: Vec<NameId>,
    pub(super) confirmations: Vec<Confirmation>,
    /// The audiences in each `AudienceRestriction`.
    pub(super) restrictions: Vec<Vec<String>>,
    /// The time limits of the `Conditions` and of the session.
    pub(super) limits: Vec<TimeLimit>,
    attributes: Vec<AssertedAttribute>,
}

pub struct NameId {
    pub value: String,
    pub format: Option<String>,
}

/// The contents of a `SubjectConfirmationData` element.
pub struct Confirmation {
    pub recipient: Option<String>,
    pub in_response_to: Option<String>,
    pub limits: Vec<TimeLimit>,
}

/// A time at which an assertion starts or stops being valid.
pub struct TimeLimit {
    /// The name of the XML attribute, such as `NotBefore`.
    pub name: &'static str,
    /// The name of the element that has the attribute.
    pub element: String,
    pub text: String,
}

struct AssertedAttribute {
    /// The attribute's `Name` and `FriendlyName`.
    names: Vec<String>,
    values: Vec<String>,
}

impl Assertion {
    pub(super) fn read(assertion: Node) -> Self {
        let subject = || descendants_at(assertion, &["Subject"]).into_iter();
        let data = subject()
            .flat_map(|it| descendants_at(it, &["SubjectConfirmation", "SubjectConfirmationData"]));
        let bounded = [
            descendants_at(assertion, &["Conditions"]),
            descendants_at(assertion, &["AuthnStatement"]),
        ];
        Self {
            id: owned_attribute(assertion, "ID").unwrap_or_default(),
            issuer: assertion.child(ASSERTION, "Issuer").map(Node::text),
            name_ids: (subject().flat_map(|subject| subject.children(ASSERTION, "NameID")))
                .map(|name| NameId { value: name.text(), format: owned_attribute(name, "Format") })
                .collect(),
            confirmations: data
                .map(|data| Confirmation {
                    recipient: owned_attribute(data, "Recipient"),
                    in_response_to: owned_attribute(data, "InResponseTo"),
                    limits: limits(data),
                })
                .collect(),
            restrictions: (descendants_at(assertion, &["Conditions", "AudienceRestriction"])
                .into_iter())
            .map(|restriction| texts(restriction, "Audience"))
            .collect(),
            limits: bounded.concat().into_iter().flat_map(limits).collect(),
            attributes: (descendants_at(assertion, &["AttributeStatement", "Attribute"])
                .into_iter())
            .map(|attribute| AssertedAttribute {
                names: ["Name", "FriendlyName"]
                    .iter()
                    .filter_map(|it| owned_attribute(attribute, it))
                    .collect(),
                values: texts(attribute, "AttributeValue"),
            })
            .collect(),
        }
    }

    /// Returns the NameID, if there is exactly one and it is not blank.
    pub fn name_id(&self) -> Option<&str> {
        match &self.name_ids[..] {
            [NameId { value, .. }] if !value.trim().is_empty() => Some(value),
            _ => None,
        }
    }

    pub fn has_transient_name_id(&self) -> bool {
        self.name_ids.iter().any(|name| name.format.as_deref() == Some(TRANSIENT))
    }

    /// Returns the attribute's first value that is not blank. All attributes of that name are
    /// searched, because Keycloak repeats an attribute for each of its values.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.values_where(|own| own == name).next()
    }

    /// Returns the person's object id in Entra ID.
    pub fn object_id(&self) -> Option<&str> {
        self.attribute(OBJECT_ID)
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().filter_map(|attribute| attribute.names.first()).map(String::as_str)
    }

    /// Returns the values of the attributes that identity providers commonly use to name a person.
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

    fn values_where(&self, matches: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
        let attributes = self.attributes.iter();
        let named =
            attributes.filter(move |attribute| attribute.names.iter().any(|own| matches(own)));
        named.flat_map(|it| &it.values).map(String::as_str).filter(|value| !value.trim().is_empty())
    }

    /// Returns the confirmation whose recipient is `consumer`, or else the first.
    pub(super) fn confirmation(&self, acs_url: &str) -> Option<&Confirmation> {
        let mut all = self.confirmations.iter();
        all.find(|it| it.recipient.as_deref() == Some(acs_url)).or(self.confirmations.first())
    }

    /// Returns the time after which the assertion has expired for every recipient, if there is one.
    pub fn end(&self) -> Option<DateTime<Utc>> {
        let end = |limits: &[TimeLimit]| {
            limits.iter().filter(|it| it.is_expiry()).filter_map(TimeLimit::time).min()
        };
        let each: Option<Vec<_>> = self.confirmations.iter().map(|it| end(&it.limits)).collect();
        end(&self.limits).into_iter().chain(each.into_iter().flatten().max()).min()
    }
}

impl TimeLimit {
    /// Returns true if the limit is an expiry, and false if it is a start.
    pub fn is_expiry(&self) -> bool {
        self.name != "NotBefore"
    }

    /// Parses the time. SAML times are in UTC even if they have no zone.
    pub fn time(&self) -> Option<DateTime<Utc>> {
        let zoned = DateTime::parse_from_rfc3339(&self.text).map(|time| time.to_utc());
        zoned.or_else(|_| self.text.parse::<NaiveDateTime>().map(|time| time.and_utc())).ok()
    }
}

fn limits(node: Node) -> Vec<TimeLimit> {
    let limit = |name| {
        Some(TimeLimit { name, element: node.name().into(), text: owned_attribute(node, name)? })
    };
    ["NotBefore", "NotOnOrAfter", "SessionNotOnOrAfter"].into_iter().filter_map(limit).collect()
}

/// Returns the elements that are reached from `node` by following the child names in `path`.
fn descendants_at<'a>(node: Node<'a>, path: &[&'static str]) -> Vec<Node<'a>> {
    path.iter().fold(vec![node], |nodes, name| {
        nodes.into_iter().flat_map(|node| node.children(ASSERTION, name)).collect()
    })
}

fn texts(parent: Node, name: &'static str) -> Vec<String> {
    parent.children(ASSERTION, name).map(Node::text).collect()
}

/// Returns a copy of an XML attribute's value. An empty attribute counts as absent.
pub(super) fn owned_attribute(node: Node, attribute: &str) -> Option<String> {
    node.attribute(attribute).filter(|value| !value.is_empty()).map(Into::into)
}
