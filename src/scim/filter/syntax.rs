//! The syntax tree of filters and PATCH paths, which keeps them as they were written.

use std::fmt;

use crate::scim::schema::ResourceType;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Filter {
    Present(AttrPath),
    Compare(AttrPath, Operator, Literal),
    /// At least one element satisfies the inner filter, as in `emails[type eq "work"]`.
    Within(AttrPath, Box<Filter>),
    And(Vec<Filter>),
    Or(Vec<Filter>),
    Not(Box<Filter>),
    Parenthesised(Box<Filter>),
}

/// An attribute's name, with an optional schema URN before it and sub-attribute after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrPath {
    pub schema: Option<String>,
    pub name: String,
    pub sub: Option<String>,
}

/// The target of a PATCH operation. In `emails[type eq "work"].value`, `value` is `attribute.sub`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatchPath {
    pub attribute: AttrPath,
    pub filter: Option<Filter>,
}

/// A value in a comparison. It stays text, because the meaning of a bare word depends on the
/// attribute: for `externalId`, `true` is a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    Quoted(String),
    Bare(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Eq,
    Ne,
    Co,
    Sw,
    Ew,
    Gt,
    Ge,
    Lt,
    Le,
}

impl Operator {
    pub const ALL: [Self; 9] =
        [Self::Eq, Self::Ne, Self::Co, Self::Sw, Self::Ew, Self::Gt, Self::Ge, Self::Lt, Self::Le];

    pub fn name(self) -> &'static str {
        match self {
            Self::Eq => "eq",
            Self::Ne => "ne",
            Self::Co => "co",
            Self::Sw => "sw",
            Self::Ew => "ew",
            Self::Gt => "gt",
            Self::Ge => "ge",
            Self::Lt => "lt",
            Self::Le => "le",
        }
    }
}

impl AttrPath {
    /// Returns the name and sub-attribute in lower case, or `None` if the path has another schema's
    /// URN.
    pub fn within(&self, resource: ResourceType) -> Option<(String, Option<String>)> {
        let own = self.schema.as_ref().is_none_or(|urn| urn.eq_ignore_ascii_case(resource.urn()));
        let sub = self.sub.as_ref().map(|sub| sub.to_ascii_lowercase());
        own.then(|| (self.name.to_ascii_lowercase(), sub))
    }
}

impl Literal {
    pub fn text(&self) -> &str {
        let (Self::Quoted(text) | Self::Bare(text)) = self;
        text
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Bare(word) if word.eq_ignore_ascii_case("null"))
    }
}

impl fmt::Display for AttrPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(schema) = &self.schema {
            write!(f, "{schema}:")?;
        }
        f.write_str(&self.name)?;
        self.sub.iter().try_for_each(|sub| write!(f, ".{sub}"))
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let join = |terms: &[Filter], word| {
            terms.iter().map(Filter::to_string).collect::<Vec<_>>().join(word)
        };
        match self {
            Self::Present(path) => write!(f, "{path} pr"),
            Self::Compare(path, op, Literal::Bare(word)) => {
                write!(f, "{path} {} {word}", op.name())
            }
            Self::Compare(path, op, Literal::Quoted(text)) => {
                write!(f, "{path} {} {}", op.name(), serde_json::Value::from(text.as_str()))
            }
            Self::Within(path, inner) => write!(f, "{path}[{inner}]"),
            Self::And(terms) => f.write_str(&join(terms, " and ")),
            Self::Or(terms) => f.write_str(&join(terms, " or ")),
            Self::Not(inner) => write!(f, "not ({inner})"),
            Self::Parenthesised(inner) => write!(f, "({inner})"),
        }
    }
}
