//! Paths into a JSON document, for error messages and findings.

use std::fmt;

use super::text::excerpt;

/// A position in the body, such as `emails[0].value`. It borrows its parent, so nothing is
/// allocated until it is printed.
#[derive(Clone, Copy)]
pub enum JsonPath<'a> {
    Body,
    Key(&'a JsonPath<'a>, &'a str),
    Index(&'a JsonPath<'a>, usize),
}

impl<'a> JsonPath<'a> {
    pub fn key(&'a self, key: &'a str) -> Self {
        Self::Key(self, key)
    }

    pub fn index(&'a self, index: usize) -> Self {
        Self::Index(self, index)
    }
}

impl fmt::Display for JsonPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Body => f.write_str("the body"),
            Self::Key(Self::Body, key) => f.write_str(&excerpt(key)),
            Self::Key(parent, key) => write!(f, "{parent}.{}", excerpt(key)),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
        }
    }
}
