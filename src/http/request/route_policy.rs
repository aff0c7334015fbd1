//! What the middleware knows about a route.

use crate::config::TokenKind;
use crate::model::Platform;
use crate::scim::ResourceType;

/// Which API a route belongs to, and what it requires of a request.
#[derive(Clone, Copy)]
pub struct RoutePolicy {
    pub api: Api,
    pub scopes: Scopes,
    pub tokens: Tokens,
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
    /// True if it also takes `team_type`, on a platform that has that parameter.
    lists_teams: bool,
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

/// The kinds of token that a route accepts.
#[derive(Clone, Copy)]
pub enum Tokens {
    Any,
    Classic,
    /// The route is about the token's user, and an installation has none.
    OfUser,
    /// An app may read, but not write.
    PersonalToWrite,
    /// An app's token is left to the rule `app-token`.
    Scim,
}

impl Tokens {
    /// Returns the sentence with which a token is refused, if it is.
    pub fn refusal(self, kind: TokenKind, is_read: bool) -> Option<&'static str> {
        use TokenKind::{AppUser, Classic, FineGrained, Installation};
        match (self, kind) {
            (_, Classic) => None,
            (Self::Classic, _) | (Self::Scim, FineGrained) => Some(
                "This API takes only a personal access token (classic), not a fine-grained or app token.",
            ),
            (Self::OfUser, Installation) => {
                Some("This route is about the token's user, and an app's installation has none.")
            }
            (Self::PersonalToWrite, AppUser | Installation) if !is_read => {
                Some("This change takes a personal access token, not an app's token.")
            }
            _ => None,
        }
    }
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
        Self { api: Api::Scim(endpoint), tokens: Tokens::Scim, ..Self::rest(Scopes::Scim) }
    }

    pub const fn rest(scopes: Scopes) -> Self {
        Self {
            api: Api::Rest,
            scopes,
            tokens: Tokens::Any,
            is_metered: true,
            is_served: true,
            is_hidden: false,
            has_body_on_delete: false,
            needs_site_administration: false,
            parameters: &[],
            lists_teams: false,
        }
    }

    /// Sets the query parameters that the route accepts.
    pub const fn taking(self, parameters: &'static [&'static str]) -> Self {
        Self { parameters, ..self }
    }

    /// Returns whether the route accepts a query parameter.
    pub fn takes(&self, parameter: &str, is_read: bool, platform: &Platform) -> bool {
        // The rule attribute-selection reports these two, so they do not count as unknown.
        let selects = matches!(self.api, Api::Scim(ScimEndpoint::Resources(_)))
            && matches!(parameter, "attributes" | "excludedAttributes");
        let is_team_type = self.lists_teams && platform.has_team_types && parameter == "team_type";
        selects || (is_read && (is_team_type || self.parameters.contains(&parameter)))
    }

    pub const fn listing_teams(self) -> Self {
        Self { lists_teams: true, ..self }
    }

    pub const fn only_for(self, tokens: Tokens) -> Self {
        Self { tokens, ..self }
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
