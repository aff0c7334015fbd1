//! The table of all settings. A setting's flag, environment variable and key in the configuration
//! file are all derived from its name.

use clap::{Arg, ArgAction};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SettingKind {
    Single,
    /// The flag can be repeated. One value may also hold several, separated by whitespace.
    List,
    /// The flag is a boolean, and is true if it is given without a value.
    Switch,
}

#[derive(PartialEq, Eq)]
pub struct Setting {
    pub name: &'static str,
    pub kind: SettingKind,
    pub default: Option<&'static str>,
    value_name: &'static str,
    help: &'static str,
    heading: &'static str,
}

macro_rules! settings {
    ($($heading:literal { $($id:ident: $name:literal $value:literal, $kind:ident, $default:expr, $help:literal;)* })*) => {
        $($(pub const $id: &Setting = &Setting {
            name: $name,
            kind: SettingKind::$kind,
            default: $default,
            value_name: $value,
            help: $help,
            heading: $heading,
        };)*)*
        pub const ALL: &[&Setting] = &[$($($id,)*)*];
    };
}

settings! {
    "Server" {
        LISTEN: "listen" "ADDR", Single, Some("127.0.0.1:8080"),
            "Address to listen on; port 0 picks a free port";
        TOKEN: "token" "TOKEN[=SCOPE,…]", List, None,
            "A token to accept, by default with the scope admin:enterprise. If none is given, a random token is generated and printed";
        BASE_URL: "base-url" "URL", Single, None,
            "The server's public URL behind a proxy, for Location, meta.location and $ref";
        REQUEST_TIMEOUT: "request-timeout" "SECONDS", Single, Some("20"),
            "How long a client may stall while sending its headers or body, or while reading the response";
        IDLE_TIMEOUT: "idle-timeout" "SECONDS", Single, Some("75"),
            "How long a connection may stay idle. If only --request-timeout is set, that is used instead";
        NO_CONTROL: "no-control" "BOOL", Switch, None, "Turn off everything under /_emulator except health";
        CONFIG: "config" "FILE", Single, None, "A TOML file of settings, with the flags' names as keys";
    }
    "Data" {
        DATABASE: "database" "URL", Single, Some("sqlite://ghes-scim.db"),
            "sqlite://FILE, sqlite::memory: or postgres://…";
        DATABASE_CONNECTIONS: "database-connections" "N", Single, None,
            "The maximum number of connections to the database [default: 9 on Postgres, 5 on a SQLite file]";
        AUDIT_RETENTION: "audit-retention" "DAYS", Single, Some("off"), "Delete audit events after this many days";
        MAX_MEMBER_CHANGES: "max-member-changes" "N", Single, Some("off"),
            "The maximum number of users whose membership one request may change, or off for no limit";
        SEED: "seed" "FILE", Single, None, "The initial data for a new database, which a reset also restores";
        SEED_JSON: "seed-json" "JSON", Single, None, "Like --seed, but takes the JSON itself";
    }
    "Rules" {
        MODE: "mode" "MODE", Single, Some("default"),
            "Set the levels of all rules except notes: lenient, default or strict";
        ALLOW: "allow" "RULE", List, None, "Accept requests that break this rule, and record nothing";
        WARN: "warn" "RULE", List, None, "Accept requests that break this rule, and record a finding";
        DENY: "deny" "RULE", List, None, "Refuse requests that break this rule";
    }
    "The emulated GitHub" {
        GHES_VERSION: "ghes-version" "VERSION", Single, None,
            "The GHES release to emulate, from 3.14 to 3.22. Without it, the server calls itself 3.19 and accepts what later releases accept";
        CLOUD: "cloud" "SHORTCODE", Single, None,
            "Emulate github.com with Enterprise Managed Users instead of GHES. A server also needs --enterprise";
        IDP: "idp" "IDP", Single, Some("generic"),
            "generic, or entra for Entra ID's sign-in matching and unobfuscated emails";
        RESERVED_LOGIN: "reserved-login" "LOGIN", List, None,
            "A login that your GHES reserves, in addition to admin, enterprise, ghost, login, staff and support";
        LOGIN_CONFLICT: "login-conflict" "STATUS", Single, None,
            "409 or 400: the status for a user whose login is taken [default: 409, or 400 before GHES 3.17]";
        ENTERPRISE: "enterprise" "SLUG", Single, None, "Answer for this enterprise slug only";
        MAX_PAGE_SIZE: "max-page-size" "N", Single, Some("100"), "The maximum number of resources in a SCIM page";
        PATCH_REPLY_LIMIT: "patch-reply-limit" "N", Single, Some("100"),
            "A group PATCH answers 204 once the group has this many members";
        RATE_LIMIT: "rate-limit" "N", Single, None,
            "Requests per token per hour, or off [default: off, or GitHub's limits on the cloud]";
    }
    "Sandboxes" {
        MAX_SANDBOXES: "max-sandboxes" "N", Single, Some("256"), "The maximum number of sandboxes that may exist at once";
        SANDBOX_MEMORY: "sandbox-memory" "MIB", Single, Some("1024"), "The most memory that all sandboxes may use together";
    }
    "SAML sign-in" {
        SAML_IDP_METADATA: "saml-idp-metadata" "FILE", Single, None,
            "The identity provider's metadata: a file, or the XML itself";
        SAML_SSO_URL: "saml-sso-url" "URL", Single, None, "The identity provider's sign-on URL";
        SAML_CERTIFICATE: "saml-certificate" "FILE", Single, None,
            "The identity provider's certificate: a file in PEM or DER, or the PEM itself";
        SAML_ISSUER: "saml-issuer" "ISSUER", Single, None,
            "The Issuer that a response must have [default: the one in the metadata, or any]";
        SAML_SIGNATURE_METHOD: "saml-signature-method" "METHOD", Single, None,
            "The only signature method to accept: rsa-sha1, rsa-sha256, rsa-sha384 or rsa-sha512 [default: any]";
        SAML_DIGEST_METHOD: "saml-digest-method" "METHOD", Single, None,
            "The only digest method to accept: sha1, sha256, sha384 or sha512 [default: any]";
        SAML_IDP_INITIATED: "saml-idp-initiated" "BOOL", Switch, None,
            "Accept sign-ins that the identity provider starts";
        SAML_USERNAME_ATTRIBUTE: "saml-username-attribute" "NAME", Single, None,
            "The attribute that is compared with userName, instead of the NameID";
    }
    "HTTPS" {
        TLS_CERT: "tls-cert" "FILE", Single, None, "Serve HTTPS with this PEM certificate chain, or this DER certificate";
        TLS_KEY: "tls-key" "FILE", Single, None, "The PEM private key for --tls-cert";
        TLS_SELF_SIGNED: "tls-self-signed" "FILE", Single, None,
            "Serve HTTPS with a self-signed certificate, kept in FILE, with its key in FILE.key";
        TLS_NAME: "tls-name" "NAME", List, None,
            "A host name or address for the self-signed certificate, in addition to localhost";
    }
    "Logs" {
        LOG_FORMAT: "log-format" "FORMAT", Single, Some("text"), "text or json";
        LOG_LEVEL: "log-level" "LEVEL", Single, Some("info"), "error, warn, info or debug";
    }
}

/// The settings that a sandbox may override.
pub const PER_SANDBOX: &[&Setting] = &[
    MODE,
    ALLOW,
    WARN,
    DENY,
    GHES_VERSION,
    CLOUD,
    IDP,
    RESERVED_LOGIN,
    LOGIN_CONFLICT,
    ENTERPRISE,
    MAX_PAGE_SIZE,
    PATCH_REPLY_LIMIT,
    RATE_LIMIT,
    MAX_MEMBER_CHANGES,
];

impl Setting {
    /// Returns true if `key` names this setting. A key may use underscores instead of hyphens.
    pub fn has_key(&self, key: &str) -> bool {
        self.name == key.replace('_', "-")
    }

    pub fn variable(&self) -> String {
        format!("GHES_SCIM_{}", self.name.replace('-', "_").to_uppercase())
    }

    /// Builds the setting's flag. The environment variable is not registered with clap, so that
    /// `--help` cannot print its value.
    pub fn arg(&self) -> Arg {
        let default = self.default.map(|value| format!(" [default: {value}]")).unwrap_or_default();
        let arg = Arg::new(self.name)
            .long(self.name)
            .value_name(self.value_name)
            .allow_negative_numbers(true)
            // A PEM certificate starts with hyphens.
            .allow_hyphen_values(self.name == SAML_CERTIFICATE.name)
            .help_heading(self.heading)
            .help(format!("{}{default} [env: {}]", self.help, self.variable()));
        match self.kind {
            SettingKind::Single => arg.overrides_with(self.name),
            SettingKind::List => arg.action(ArgAction::Append),
            SettingKind::Switch => {
                arg.num_args(0..=1).require_equals(true).default_missing_value("true")
            }
        }
    }
}

pub fn args(settings: &[&Setting]) -> Vec<Arg> {
    settings.iter().map(|setting| setting.arg()).collect()
}
