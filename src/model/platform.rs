//! The one table of what differs between the releases of GHES and GitHub's cloud. Other code reads
//! a field of [`Platform`], and never compares versions itself.

use std::fmt;
use std::ops::RangeInclusive;

/// The GitHub that is emulated.
#[derive(Clone)]
pub struct Platform {
    /// The version that responses name. The cloud has none.
    pub release: Option<Release>,
    /// The shortcode ends every login on the cloud. A directory belongs to one shortcode, or to GHES.
    pub shortcode: Option<String>,
    /// The default of `--login-conflict`.
    pub login_conflict: LoginConflict,
    /// The default of `--rate-limit`.
    pub rate_limit: Option<RateLimit>,
    pub new_api_version: NewApiVersion,
    pub has_scim_scope: bool,
    /// A token has these scopes unless it is given others. They reach every route.
    pub admin_scopes: &'static [&'static str],
    pub audit_log_scopes: &'static str,
    /// GitHub refuses these logins. Only an appliance shows the full list.
    pub reserved_logins: &'static [&'static str],
    pub setup_user_takes_seat: bool,
    /// True if a team's `members_count` includes suspended members, whom its list leaves out.
    pub counts_suspended_members: bool,
    /// True if there are site administrators, and routes for them.
    pub has_site_administration: bool,
    /// True if an account can exist without a SCIM user, and so can be adopted.
    pub has_local_accounts: bool,
    /// True if SCIM and SAML are below `/enterprises/{slug}`, and nowhere else.
    pub has_enterprise_urls: bool,
    /// True if REST and GraphQL are also served without GHES's prefixes.
    pub has_api_at_host_root: bool,
    /// True if a login leaves out the home domain in the `userName` of an Entra ID guest.
    pub shortens_guest_names: bool,
    /// True if the login of a suspended user gets 400, and not the status of a taken login.
    pub suspended_login_is_owned: bool,
    /// True if a suspension shows as the role of a membership, and not as `suspended_at`.
    pub suspension_is_a_role: bool,
    /// True if the SAML attributes for the user name and for administrators apply.
    pub reads_saml_attributes: bool,
    pub scim_rate_resource: RateResource,
    /// True if a GitHub App that is installed on the enterprise may call SCIM.
    pub allows_scim_apps: bool,
    /// True if GraphQL has the cloud's schema, and shows the enterprise's members as its accounts.
    pub has_managed_users: bool,
    /// True if the list of an organization's teams takes `team_type`.
    pub has_team_types: bool,
}

/// How many requests a token may make in an hour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RateLimit {
    /// All requests count together.
    Shared(u32),
    /// Each resource is counted by itself.
    Separate { scim: u32, other: u32 },
}

/// What a request counts against, as `X-RateLimit-Resource` names it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RateResource {
    Core,
    Graphql,
    Scim,
}

impl RateResource {
    pub fn name(self) -> &'static str {
        match self {
            Self::Core => "core",
            Self::Graphql => "graphql",
            Self::Scim => "scim",
        }
    }
}

/// The status that a taken login gets: 409 or 400.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoginConflict {
    Conflict,
    BadRequest,
}

/// What becomes of a request for the API version `2026-03-10`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NewApiVersion {
    Refused,
    /// The request is served like any other, with a finding, since the user's release is not known.
    Reported,
    Served,
}

const RESERVED: &[&str] = &["admin", "enterprise", "ghost", "login", "staff", "support"];
const RESERVED_WITH_REPOS: &[&str] =
    &["admin", "enterprise", "ghost", "login", "repos", "staff", "support"];

impl Platform {
    /// The GHES that is emulated if no release is chosen. It calls itself 3.19, and accepts what
    /// any of the later releases accepts.
    pub const DEFAULT: Self = Self {
        release: Some(Release { minor: 19, patch: 0 }),
        shortcode: None,
        login_conflict: LoginConflict::Conflict,
        rate_limit: None,
        new_api_version: NewApiVersion::Reported,
        has_scim_scope: true,
        admin_scopes: &["admin:enterprise"],
        audit_log_scopes: "admin:enterprise, read:audit_log",
        reserved_logins: RESERVED,
        setup_user_takes_seat: false,
        counts_suspended_members: true,
        has_site_administration: true,
        has_local_accounts: true,
        has_enterprise_urls: false,
        has_api_at_host_root: false,
        shortens_guest_names: false,
        suspended_login_is_owned: false,
        suspension_is_a_role: false,
        reads_saml_attributes: true,
        scim_rate_resource: RateResource::Core,
        allows_scim_apps: true,
        has_managed_users: false,
        has_team_types: false,
    };

    pub fn ghes(release: Release) -> Self {
        let from = |minor| release.minor >= minor;
        Self {
            release: Some(release),
            has_scim_scope: from(16),
            login_conflict: if from(17) {
                LoginConflict::Conflict
            } else {
                LoginConflict::BadRequest
            },
            setup_user_takes_seat: !from(17),
            reserved_logins: if from(20) { RESERVED_WITH_REPOS } else { RESERVED },
            new_api_version: if from(21) { NewApiVersion::Served } else { NewApiVersion::Refused },
            counts_suspended_members: !from(22),
            allows_scim_apps: from(19),
            ..Self::DEFAULT
        }
    }

    /// Returns github.com with Enterprise Managed Users.
    pub fn cloud(shortcode: String) -> Self {
        Self {
            release: None,
            shortcode: Some(shortcode),
            login_conflict: LoginConflict::Conflict,
            rate_limit: Some(RateLimit::Separate { scim: 15_000, other: 5000 }),
            new_api_version: NewApiVersion::Served,
            has_scim_scope: true,
            admin_scopes: &["admin:enterprise", "read:audit_log"],
            audit_log_scopes: "audit_log, read:audit_log",
            reserved_logins: &[],
            setup_user_takes_seat: false,
            counts_suspended_members: false,
            has_site_administration: false,
            has_local_accounts: false,
            has_enterprise_urls: true,
            has_api_at_host_root: true,
            shortens_guest_names: true,
            suspended_login_is_owned: true,
            suspension_is_a_role: true,
            reads_saml_attributes: false,
            scim_rate_resource: RateResource::Scim,
            allows_scim_apps: true,
            has_managed_users: true,
            has_team_types: true,
        }
    }

    /// Returns the login of the account that owns every token.
    pub fn setup_user(&self) -> String {
        match &self.shortcode {
            Some(shortcode) => format!("{shortcode}_admin"),
            None => "scim-admin".into(),
        }
    }

    /// Returns the text that ends the login of every provisioned account.
    pub fn login_suffix(&self) -> String {
        self.shortcode.as_ref().map(|shortcode| format!("_{shortcode}")).unwrap_or_default()
    }

    /// Returns the URL of GitHub's REST reference for this platform.
    pub fn docs_url(&self) -> String {
        match self.release {
            Some(release) => {
                format!("https://docs.github.com/enterprise-server@{}/rest", release.line())
            }
            None => "https://docs.github.com/enterprise-cloud@latest/rest".into(),
        }
    }

    /// Checks that a database or an export can be opened here. `shortcode` is the one that it has.
    pub fn check_can_open(&self, shortcode: Option<&str>) -> Result<(), WrongPlatform> {
        if self.shortcode.as_deref() == shortcode {
            return Ok(());
        }
        let name = |shortcode: Option<&str>| match shortcode {
            Some(shortcode) => format!("the cloud with the shortcode {shortcode}"),
            None => "GHES".into(),
        };
        Err(WrongPlatform { stored: name(shortcode), wanted: name(self.shortcode.as_deref()) })
    }
}

#[derive(Debug, thiserror::Error)]
#[error("belongs to {stored}, and cannot be opened as {wanted}, where the logins are different")]
pub struct WrongPlatform {
    stored: String,
    wanted: String,
}

/// A version of GHES 3. The patch number is shown, but changes nothing else.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Release {
    minor: u16,
    patch: u16,
}

impl Release {
    const KNOWN: RangeInclusive<u16> = 14..=22;

    /// Reads a known release, written as `3.19` or `3.19.4`.
    pub fn parse(text: &str) -> Option<Self> {
        let [major, minor, patch] = numbers(text)?;
        (major == 3 && Self::KNOWN.contains(&minor)).then_some(Self { minor, patch })
    }

    /// Returns the known release that is nearest to any version.
    pub fn nearest(text: &str) -> Option<Self> {
        let [major, minor, _] = numbers(text)?;
        let (_, minor) = (major, minor).clamp((3, *Self::KNOWN.start()), (3, *Self::KNOWN.end()));
        Some(Self { minor, patch: 0 })
    }

    /// Returns the range of the known releases, in words.
    pub fn known() -> String {
        format!("3.{} to 3.{}", Self::KNOWN.start(), Self::KNOWN.end())
    }

    /// Returns the version without its patch number.
    pub fn line(self) -> String {
        format!("3.{}", self.minor)
    }
}

impl fmt::Display for Release {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "3.{}.{}", self.minor, self.patch)
    }
}

fn numbers(version: &str) -> Option<[u16; 3]> {
    let numbers: Option<Vec<u16>> =
        version.split('.').map(|part| part.parse::<u16>().ok()).collect();
    match numbers?[..] {
        [major, minor] => Some([major, minor, 0]),
        [major, minor, patch] => Some([major, minor, patch]),
        _ => None,
    }
}
