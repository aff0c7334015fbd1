//! Parsing of untrusted XML, within size limits. Elements are found by namespace, and never by
//! prefix.

use std::borrow::Cow;
use std::collections::HashSet;

use bergshamra_xml::uppsala::Parser;
use bergshamra_xml::{Document, Element, NodeId};
use encoding_rs::Encoding;

use super::normalize::normalize;
use crate::base::encoding::{self, EncodingError};
use crate::base::text::excerpt;

pub const PROTOCOL: &str = "urn:oasis:names:tc:SAML:2.0:protocol";
pub const ASSERTION: &str = "urn:oasis:names:tc:SAML:2.0:assertion";
pub const METADATA: &str = "urn:oasis:names:tc:SAML:2.0:metadata";
pub const SIGNATURE: &str = "http://www.w3.org/2000/09/xmldsig#";

/// The largest document, which is enough for an assertion with two thousand groups.
pub const MAX_BYTES: usize = 512 * 1024;
const MAX_DEPTH: u32 = 32;
/// The most attributes on one element. The parser takes quadratic time in this number.
const MAX_ATTRIBUTES: usize = 64;
/// The most nodes in a document. Canonical XML can repeat every namespace on every element, so this
/// limit and the next two bound its length.
const MAX_NODES: usize = 20_000;
pub const MAX_PREFIXES: usize = 32;
const MAX_NAMESPACE_BYTES: usize = 256;

/// An error in parsing XML. Each message completes a sentence such as "The response …".
#[derive(Debug, thiserror::Error)]
pub enum XmlError {
    #[error("is larger than {} KiB", MAX_BYTES >> 10)]
    TooLarge,
    #[error("has a DOCTYPE, which is not accepted")]
    Doctype,
    #[error("has more than {MAX_NODES} elements and text nodes")]
    TooManyNodes,
    #[error("has an element with more than {MAX_ATTRIBUTES} attributes")]
    TooManyAttributes,
    #[error("has more than {MAX_PREFIXES} namespace prefixes")]
    TooManyPrefixes,
    #[error("has a namespace of more than {MAX_NAMESPACE_BYTES} bytes")]
    LongNamespace,
    #[error("cannot be read as XML ({})", excerpt(.0))]
    Syntax(String),
}

/// Decodes XML as Unicode, or failing that in the encoding that its declaration names.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, EncodingError> {
    let declared = || {
        let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
        let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
        let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
        encoding.output_encoding().decode_without_bom_handling_and_without_replacement(bytes)
    };
    encoding::decode(bytes).or_else(|error| declared().ok_or(error))
}

/// The normalised text of a document, which is the only kind that can be parsed.
pub struct XmlText(String);

impl XmlText {
    pub fn new(text: &str) -> Result<Self, XmlError> {
        if text.len() > MAX_BYTES { Err(XmlError::TooLarge) } else { Ok(Self(normalize(text))) }
    }
}

pub fn parse(XmlText(text): &XmlText) -> Result<Document<'_>, XmlError> {
    if text.split('<').any(|tag| count_attributes(tag) > MAX_ATTRIBUTES) {
        return Err(XmlError::TooManyAttributes);
    }
    let read = |resolves_names| {
        let parser = Parser::with_namespace_aware(resolves_names).with_max_depth(MAX_DEPTH);
        parser.with_forbid_dtd(true).parse(text.trim_start()).map_err(|error| {
            match error.to_string() {
                cause if cause.contains("DOCTYPE") => XmlError::Doctype,
                cause => XmlError::Syntax(cause),
            }
        })
    };
    // Resolving copies the namespace into each name, so the limits are first checked on a parse
    // that does not resolve.
    check_bounds(&read(false)?)?;
    read(true)
}

/// Counts a tag's attributes by counting its quoted values. `tag` runs from one `<` to the next,
/// which is safe because a value cannot contain `<`.
fn count_attributes(tag: &str) -> usize {
    let mut rest = tag;
    let mut count = 0;
    while let Some((at, quote @ ("\"" | "'"))) = rest.match_indices(['"', '\'', '>']).next() {
        rest = rest[at + 1..].split_once(quote).map_or("", |(_, rest)| rest);
        count += 1;
    }
    if tag.starts_with(['!', '?']) { 0 } else { count }
}

fn check_bounds(document: &Document) -> Result<(), XmlError> {
    let nodes = document.descendants(document.root());
    let mut prefixes = HashSet::new();
    if nodes.len() > MAX_NODES {
        return Err(XmlError::TooManyNodes);
    }
    let elements = nodes.into_iter().filter_map(|id| document.element(id));
    for (prefix, namespace) in elements.flat_map(|element| &element.namespace_declarations) {
        prefixes.insert(prefix);
        if prefixes.len() > MAX_PREFIXES {
            return Err(XmlError::TooManyPrefixes);
        }
        if prefix.len() + namespace.len() > MAX_NAMESPACE_BYTES {
            return Err(XmlError::LongNamespace);
        }
    }
    Ok(())
}

/// An XML element, together with its document.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub document: &'a Document<'a>,
    pub id: NodeId,
    element: &'a Element<'a>,
}

impl<'a> Node<'a> {
    pub fn root(document: &'a Document<'a>) -> Result<Self, XmlError> {
        let root = document.document_element().and_then(|id| Self::at(document, id));
        root.ok_or_else(|| XmlError::Syntax("it has no element".into()))
    }

    fn at(document: &'a Document<'a>, id: NodeId) -> Option<Self> {
        Some(Self { document, id, element: document.element(id)? })
    }

    pub fn name(self) -> &'a str {
        &self.element.name.local_name
    }

    pub fn is(self, namespace: &str, name: &str) -> bool {
        self.element.matches_name_ns(namespace, name)
    }

    pub fn is_child_of(self, parent: Self) -> bool {
        self.document.parent(self.id) == Some(parent.id)
    }

    pub fn children(self, namespace: &'a str, name: &'a str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.is(namespace, name))
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.document.children_iter(self.id).filter_map(move |id| Self::at(self.document, id))
    }

    pub fn child(self, namespace: &'a str, name: &'a str) -> Option<Self> {
        self.children(namespace, name).next()
    }

    /// Returns this element and all of its descendants.
    pub fn tree(self) -> impl Iterator<Item = Self> {
        let inside = self.document.descendants(self.id).into_iter();
        [self].into_iter().chain(inside.filter_map(move |id| Self::at(self.document, id)))
    }

    /// Returns the elements of [`Node::tree`] that have this name.
    pub fn all(self, namespace: &'a str, name: &'a str) -> impl Iterator<Item = Self> {
        self.tree().filter(move |node| node.is(namespace, name))
    }

    /// Returns the value of an attribute that has no namespace.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let mut attributes = self.element.attributes.iter();
        attributes.find(|own| own.name.matches(None, name)).map(|own| own.value.as_ref())
    }

    /// Returns all the text inside the element. Signatures do not cover comments, so reading only
    /// the first text node would let an inserted comment truncate a name.
    pub fn text(self) -> String {
        self.document.text_content_deep(self.id)
    }
}
