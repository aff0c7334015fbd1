//! The typed form of a filter, which is ready to evaluate.

use super::syntax::Operator;
use crate::base::text::fold;

/// A filter whose attribute names are resolved and whose values are typed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Constant(bool),
    Present(Field),
    /// A comparison, which is false when the field has no value. The operator is never `ne`, which
    /// is resolved to `Not` of `eq`.
    Compare(Field, Operator, Scalar),
    /// At least one element of the collection satisfies the inner condition.
    Any(Collection, Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
    Not(Box<Condition>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scalar {
    Text(String),
    Bool(bool),
}

/// A multi-valued attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Emails,
    Roles,
    Groups,
    Members,
}

/// A single-valued attribute or sub-attribute that a filter can test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Id,
    ExternalId,
    DisplayName,
    Created,
    LastModified,
    UserName,
    Active,
    FormattedName,
    GivenName,
    FamilyName,
    MiddleName,
    // Sub-attributes of an email or a role.
    Value,
    Type,
    Display,
    Primary,
    // Sub-attributes of a group's member, or of a user's group.
    ReferenceId,
    ReferenceDisplay,
}

impl Field {
    /// Normalizes `text` for comparison. Names are case-insensitive, but ids and times are not.
    pub fn key(self, text: &str) -> String {
        match self {
            Self::Id
            | Self::ExternalId
            | Self::ReferenceId
            | Self::Created
            | Self::LastModified => text.to_owned(),
            _ => fold(text),
        }
    }
}

impl Condition {
    pub fn text(field: Field, operator: Operator, text: &str) -> Self {
        Self::Compare(field, operator, Scalar::Text(text.to_owned()))
    }

    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// Evaluates the condition on one element of a list, for a PATCH path. Lists of resources are
    /// filtered in SQL instead.
    pub fn matches(&self, value_of: &impl Fn(Field) -> Option<Scalar>) -> bool {
        match self {
            Self::Constant(answer) => *answer,
            Self::Present(field) => {
                value_of(*field).is_some_and(|value| value != Scalar::Text(String::new()))
            }
            Self::Compare(field, operator, wanted) => match (value_of(*field), wanted) {
                (Some(Scalar::Text(text)), Scalar::Text(wanted)) => {
                    operator.compare(&field.key(&text), &field.key(wanted))
                }
                (value, wanted) => value.as_ref() == Some(wanted),
            },
            Self::Any(..) => false,
            Self::And(terms) => terms.iter().all(|term| term.matches(value_of)),
            Self::Or(terms) => terms.iter().any(|term| term.matches(value_of)),
            Self::Not(inner) => !inner.matches(value_of),
        }
    }
}

impl Operator {
    pub(super) fn compare(self, text: &str, wanted: &str) -> bool {
        match self {
            Self::Eq => text == wanted,
            Self::Ne => text != wanted,
            Self::Co => text.contains(wanted),
            Self::Sw => text.starts_with(wanted),
            Self::Ew => text.ends_with(wanted),
            Self::Gt => text > wanted,
            Self::Ge => text >= wanted,
            Self::Lt => text < wanted,
            Self::Le => text <= wanted,
        }
    }
}
