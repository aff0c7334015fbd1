//! What the middleware knows about a route.

use crate::model::Platform;
use crate::scim::ResourceType;

/// Which API a route belongs to, and what it requires of a request.
#[derive(Clone, Copy)]
pub struct RoutePolicy {
    pub api: Api,
    pub scopes: Scopes,
    /// True if a request counts against the rate limit.
    pub is_metered: bool,
    /// False for a catch-all route, which answers what no other route serves.
    pub is_served: bool,
    /// True if a token that may not use the route gets 404 instead of 403.
    pub is_hidden: bool,
    pub has_body_on_delete: bool,
    /// True if the route exists only on a platform that has site administrators.
    pub needs_site_administration: bool,
    /// GitHub documents these query parameters for GET. It documents none for other methods.
    parameters: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Api {
    Scim(ScimEndpoint),
    Rest,
    Graphql,
    Saml,
    /// The path is not below the root of any API.
    Nowhere,
}

impl Api {
    /// Returns true for GitHub's general APIs, whose clients are scripts and not identity
    /// providers.
    pub fn is_general(self) -> bool {
        matches!(self, Self::Rest | Self::Graphql)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScimEndpoint {
    Resources(ResourceType),
    Other,
}

/// The token scopes that a route accepts. A list is written as in `X-Accepted-OAuth-Scopes`, and an
/// empty one accepts any token.
#[derive(Clone, Copy)]
pub enum Scopes {
    Fixed { read: &'static str, write: &'static str },
    Scim,
    AuditLog,
}

impl Scopes {
    pub const ANY: Self = Self::of("");

    pub const fn of(scopes: &'static str) -> Self {
        Self::Fixed { read: scopes, write: scopes }
    }

    pub fn accepted(self, is_read: bool, platform: &Platform) -> &'static str {
        match self {
            Self::Fixed { read, .. } if is_read => read,
            Self::Fixed { write, .. } => write,
            Self::Scim if platform.has_scim_scope => "admin:enterprise, scim:enterprise",
            Self::Scim => "admin:enterprise",
            Self::AuditLog => platform.audit_log_scopes,
        }
    }
}

impl RoutePolicy {
    pub const NOWHERE: Self = Self { api: Api::Nowhere, ..Self::rest(Scopes::ANY) };

    /// Each field of a query has its own scopes, which the handler checks.
    pub const GRAPHQL: Self = Self { api: Api::Graphql, ..Self::rest(Scopes::ANY) };

    pub const SAML: Self = Self { api: Api::Saml, ..Self::rest(Scopes::ANY) };

    pub const fn scim(endpoint: ScimEndpoint) -> Self {
        Self { api: Api::Scim(endpoint), ..Self::rest(Scopes::Scim) }
    }

    pub const fn rest(scopes: Scopes) -> Self {
        Self {
            api: Api::Rest,
            scopes,
            is_metered: true,
            is_served: true,
            is_hidden: false,
            has_body_on_delete: false,
            needs_site_administration: false,
            parameters: &[],
        }
    }

    /// Sets the query parameters that the route accepts.
    pub const fn taking(self, parameters: &'static [&'static str]) -> Self {
        Self { parameters, ..self }
    }

    /// Returns whether the route accepts a query parameter.
    pub fn takes(&self, parameter: &str, is_read: bool) -> bool {
        // The rule attribute-selection reports these two, so they do not count as unknown.
        let selects = matches!(self.api, Api::Scim(ScimEndpoint::Resources(_)))
            && matches!(parameter, "attributes" | "excludedAttributes");
        selects || (is_read && self.parameters.contains(&parameter))
    }

    pub const fn unserved(self) -> Self {
        Self { is_served: false, ..self }
    }

    pub const fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }

    pub const fn with_body_on_delete(self) -> Self {
        Self { has_body_on_delete: true, ..self }
    }

    pub const fn for_site_administrators(self) -> Self {
        Self { needs_site_administration: true, ..self }
    }

    pub const fn unmetered(self) -> Self {
        Self { is_metered: false, ..self }
    }
}
