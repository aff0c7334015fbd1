//! The four SCIM roots, and what lies below them. Matched by hand, since a path that a router
//! would refuse is here a finding.

use crate::scim::ResourceType;

pub struct Route<'a> {
    /// Without empty segments, and not yet decoded.
    segments: Vec<&'a str>,
    root_length: usize,
    pub slug: Option<&'a str>,
    pub is_untidy: bool,
}

pub enum Endpoint<'a> {
    Resources(ResourceType, Option<&'a str>),
    ServiceProviderConfig,
    ResourceTypes(Option<&'a str>),
    Schemas(Option<&'a str>),
}

impl<'a> Route<'a> {
    pub fn parse(path: &'a str) -> Option<Self> {
        let segments: Vec<&str> = path.split('/').filter(|segment| !segment.is_empty()).collect();
        let rest = segments
            .strip_prefix(&["api", "v3"])
            .unwrap_or(&segments)
            .strip_prefix(&["scim", "v2"])?;
        let (slug, rest) = match rest {
            ["enterprises", slug, rest @ ..] => (Some(*slug), rest),
            _ => (None, rest),
        };
        let is_untidy = path.ends_with('/') || path.contains("//");
        Some(Self { root_length: segments.len() - rest.len(), segments, slug, is_untidy })
    }

    pub fn root_url(&self, origin: &str) -> String {
        self.segments
            .iter()
            .take(self.root_length)
            .fold(origin.to_owned(), |url, segment| url + "/" + segment)
    }

    pub fn below_root(&self) -> String {
        format!("/{}", self.rest().join("/"))
    }

    pub fn endpoint(&self) -> Option<Endpoint<'a>> {
        let (name, id) = match *self.rest() {
            [name] => (name, None),
            // RFC 7644's search by POST, which GHES lacks.
            [_, ".search"] => return None,
            [name, id] => (name, Some(id)),
            _ => return None,
        };
        match name {
            "Users" => Some(Endpoint::Resources(ResourceType::User, id)),
            "Groups" => Some(Endpoint::Resources(ResourceType::Group, id)),
            "ServiceProviderConfig" if id.is_none() => Some(Endpoint::ServiceProviderConfig),
            "ResourceTypes" => Some(Endpoint::ResourceTypes(id)),
            "Schemas" => Some(Endpoint::Schemas(id)),
            _ => None,
        }
    }

    fn rest(&self) -> &[&'a str] {
        self.segments.get(self.root_length..).unwrap_or_default()
    }
}
