//! What the layers need to know about a line of a route table.

use crate::scim::ResourceType;

#[derive(Clone, Copy)]
pub struct RoutePolicy {
    pub api: Api,
    pub scopes: Scopes,
    /// Whether a request counts against the rate limit.
    pub is_metered: bool,
    /// False for a line that catches what the others do not serve.
    pub is_served: bool,
    /// The query parameters that GitHub documents for GET. It has none for any other method.
    parameters: &'static [&'static str],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Api {
    Scim(ScimEndpoint),
    Rest,
    Saml,
    /// Below no root.
    Nowhere,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScimEndpoint {
    Resources(ResourceType),
    Other,
}

/// Each is a list as in `X-Accepted-OAuth-Scopes`. If it is empty, any token will do.
#[derive(Clone, Copy)]
pub struct Scopes {
    pub read: &'static str,
    pub write: &'static str,
}

impl Scopes {
    pub const ANY: Self = Self::of("");
    const SCIM: Self = Self::of("admin:enterprise, scim:enterprise");

    pub const fn of(scopes: &'static str) -> Self {
        Self { read: scopes, write: scopes }
    }
}

impl RoutePolicy {
    pub const NOWHERE: Self = Self { api: Api::Nowhere, ..Self::rest(Scopes::ANY) };

    pub const SAML: Self = Self { api: Api::Saml, ..Self::rest(Scopes::ANY) };

    pub const fn scim(endpoint: ScimEndpoint) -> Self {
        Self { api: Api::Scim(endpoint), ..Self::rest(Scopes::SCIM) }
    }

    pub const fn rest(scopes: Scopes) -> Self {
        Self { api: Api::Rest, scopes, is_metered: true, is_served: true, parameters: &[] }
    }

    pub const fn taking(self, parameters: &'static [&'static str]) -> Self {
        Self { parameters, ..self }
    }

    pub fn takes(&self, parameter: &str, is_read: bool) -> bool {
        // These two have a rule of their own.
        let selects = matches!(self.api, Api::Scim(ScimEndpoint::Resources(_)))
            && matches!(parameter, "attributes" | "excludedAttributes");
        selects || (is_read && self.parameters.contains(&parameter))
    }

    pub const fn unserved(self) -> Self {
        Self { is_served: false, ..self }
    }

    pub const fn unmetered(self) -> Self {
        Self { is_metered: false, ..self }
    }
}
