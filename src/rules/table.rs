//! The table of all rules, with each one's default level, advice and evidence.

use std::str::FromStr;

use serde::{Serialize, Serializer};

use super::level::Level;
use super::refusal::Reason;
use crate::base::text::{nearest, quote};

pub struct RuleInfo {
    pub name: &'static str,
    pub default: Level,
    /// The reason that a request is refused with when the rule is denied.
    pub refusal: Reason,
    /// A description that completes the sentence "The request …".
    pub request: &'static str,
    pub when_accepted: &'static str,
    pub advice: &'static str,
    /// The basis for the rule. It starts with "documented", "observed" or "assumed".
    pub evidence: &'static str,
}

macro_rules! rules {
    ($($rule:ident($name:literal, $default:ident, $refusal:ident) { $($key:ident: $text:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule { $($rule,)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$rule,)*];

            pub fn info(self) -> &'static RuleInfo {
                match self {
                    $(Rule::$rule => &RuleInfo {
                        name: $name,
                        default: Level::$default,
                        refusal: Reason::$refusal,
                        $($key: $text,)*
                    },)*
                }
            }
        }
    };
}

rules! {
    MissingAttribute("missing-attribute", Deny, BreaksSchema) {
        request: "lacks a required attribute: the core URN in `schemas`, `externalId`, or a user's `active`, `displayName` or `emails`",
        when_accepted: "`active` is true in a POST and otherwise stays as it was; the rest stay absent",
        advice: "Send `schemas` with the core URN and `externalId`, and for a user also `active`, `displayName` and at least one email.",
        evidence: "documented: the reference marks these as required",
    }
    UnsupportedFilter("unsupported-filter", Deny, InvalidFilter) {
        request: "filters with another operator or attribute, or with `and`, `or`, `not` or parentheses",
        when_accepted: "evaluated as RFC 7644 says",
        advice: "Send one `eq` comparison on `externalId`, `id`, `displayName` or a user's `userName`.",
        evidence: "documented: the reference lists the filters and rules out combining them",
    }
    FilteredPath("filtered-path", Deny, InvalidPath) {
        request: "selects whole elements of a user, as in `emails[type eq \"work\"]`",
        when_accepted: "applied",
        advice: "Replace the whole list, with the path `emails` or `roles`.",
        evidence: "documented: the reference says that this path fails",
    }
    EmptyArrayValue("empty-array-value", Deny, BreaksSchema) {
        request: "patches a user with the value `[]`",
        when_accepted: "clears the attribute",
        advice: "To clear roles, replace them with `[{\"value\":\"\"}]`, or PUT the user without them.",
        evidence: "observed: refused for `roles` on GitHub's cloud",
    }
    UnknownMember("unknown-member", Deny, InvalidValue) {
        request: "adds a member id that is no user",
        when_accepted: "that member is skipped",
        advice: "Create the user first, and send the `id` from that reply, not the `externalId`.",
        evidence: "documented: users must exist before a group refers to them",
    }
    FilteredSubAttribute("filtered-sub-attribute", Warn, InvalidPath) {
        request: "selects a sub-attribute, as in `emails[type eq 'work'].value`",
        when_accepted: "applied; the element is made if none matches",
        advice: "Replace the whole list, with the path `emails` or `roles`.",
        evidence: "documented both ways: the reference rules out filters in paths, yet its example uses this one",
    }
    FilteredMemberPath("filtered-member-path", Warn, InvalidPath) {
        request: "removes a member by `members[value eq \"ID\"]`",
        when_accepted: "applied",
        advice: "Send `remove` with the path `members` and the value `[{\"value\":\"ID\"}]`.",
        evidence: "assumed: Okta sends it, but the reference shows no such path",
    }
    EnterprisePath("enterprise-path", Warn, NotFound) {
        request: "has `/enterprises/{slug}` in its root",
        when_accepted: "served",
        advice: "Use the root `/api/v3/scim/v2`.",
        evidence: "documented both ways: the OpenAPI description has it, the GHES docs say to leave it out",
    }
    MissingPatchSchema("missing-patch-schema", Warn, BreaksSchema) {
        request: "is a PATCH without the PatchOp URN in `schemas`",
        when_accepted: "applied",
        advice: "Add `\"schemas\":[\"urn:ietf:params:scim:api:messages:2.0:PatchOp\"]`.",
        evidence: "documented both ways: required, yet absent from one example",
    }
    MissingSubAttribute("missing-sub-attribute", Warn, BreaksSchema) {
        request: "lacks an email's `type` or `primary`, or a name's `givenName` or `familyName`",
        when_accepted: "stored as sent",
        advice: "Give each email `value`, `type` and `primary`, and a name both `givenName` and `familyName`.",
        evidence: "documented: the OpenAPI description marks these as required",
    }
    UnknownAttribute("unknown-attribute", Warn, BreaksSchema) {
        request: "sets an attribute that GHES lacks, such as `title` or the enterprise extension",
        when_accepted: "dropped",
        advice: "Remove the attribute from the connector's mapping.",
        evidence: "documented: the reference lists the supported attributes",
    }
    UnknownSchema("unknown-schema", Warn, BreaksSchema) {
        request: "lists other URIs in `schemas`",
        when_accepted: "dropped",
        advice: "List only the core URN, or in a PATCH only the PatchOp URN.",
        evidence: "documented: the reference allows one value",
    }
    OpCase("op-case", Warn, BreaksSchema) {
        request: "writes an `op` with capitals, as in `Replace`",
        when_accepted: "applied",
        advice: "Write `add`, `replace` or `remove`. For Entra ID, append `?aadOptscim062020` to the tenant URL.",
        evidence: "documented: the OpenAPI description lists lower case only",
    }
    StringBoolean("string-boolean", Warn, BreaksSchema) {
        request: "sends a boolean as a string, as in `\"False\"`",
        when_accepted: "stored as a boolean",
        advice: "Send `true` or `false` without quotes.",
        evidence: "documented: these attributes are typed as booleans",
    }
    EncodedRole("encoded-role", Warn, BreaksSchema) {
        request: "has a role as JSON inside a string",
        when_accepted: "the inner `value` is the role",
        advice: "Send the role itself, as in `{\"value\":\"user\"}`.",
        evidence: "assumed: Entra ID sends it, but the reference shows plain values only",
    }
    UnknownRole("unknown-role", Warn, BreaksSchema) {
        request: "has a role that GitHub does not list",
        when_accepted: "echoed; grants nothing",
        advice: "Send `user`, `enterprise_owner`, `billing_manager` or `guest_collaborator`.",
        evidence: "documented: the OpenAPI description lists the roles",
    }
    RemoveRoles("remove-roles", Warn, InvalidPath) {
        request: "uses `remove` on `roles`",
        when_accepted: "removed",
        advice: "Replace `roles` with the roles that remain, or with `[{\"value\":\"\"}]` for none.",
        evidence: "observed: ignored on GitHub's cloud, so the user kept the role",
    }
    EmailFilter("email-filter", Warn, InvalidFilter) {
        request: "filters users on `emails`, `emails.value` or `emails[type eq \"work\"].value`",
        when_accepted: "evaluated",
        advice: "Look users up by `userName` or `externalId`.",
        evidence: "documented both ways: not among the filters, yet suggested for finding an `externalId`",
    }
    UnquotedFilterValue("unquoted-filter-value", Warn, InvalidFilter) {
        request: "leaves a filter's text unquoted, as in `externalId eq e1`",
        when_accepted: "read as text",
        advice: "Put the value in double quotes.",
        evidence: "assumed: RFC 7644 and the reference quote every value",
    }
    SharedEmail("shared-email", Warn, Uniqueness) {
        request: "uses another user's email",
        when_accepted: "stored",
        advice: "Give each user an address of their own.",
        evidence: "assumed: the reference does not say which duplicates it refuses",
    }
    DuplicateGroupName("duplicate-group-name", Warn, Uniqueness) {
        request: "uses another group's `displayName`",
        when_accepted: "stored",
        advice: "Give each group a name of its own.",
        evidence: "assumed: the reference does not say which duplicates it refuses",
    }
    UntidyPath("untidy-path", Warn, NotFound) {
        request: "has a doubled or trailing slash, as in `//Users` or `/Users/`",
        when_accepted: "served",
        advice: "Remove the extra slash; it often comes from the end of the configured base URL.",
        evidence: "assumed: the reference shows tidy paths only",
    }
    MissingUserAgent("missing-user-agent", Warn, Forbidden) {
        request: "has no `User-Agent`",
        when_accepted: "served",
        advice: "Send a `User-Agent` header that names the connector.",
        evidence: "documented: GitHub's REST API requires it",
    }
    Discovery("discovery", Warn, NotFound) {
        request: "asks for `/ServiceProviderConfig`, `/Schemas` or `/ResourceTypes`",
        when_accepted: "served, true to the current levels",
        advice: "Make the connector work when this endpoint answers 404.",
        evidence: "assumed: the reference has no such endpoints",
    }
    AttributeSelection("attribute-selection", Warn, InvalidValue) {
        request: "uses `attributes=`, or `excludedAttributes=` for anything but a group's `members`",
        when_accepted: "applied",
        advice: "Read whole resources; only `excludedAttributes=members` on groups is documented.",
        evidence: "assumed: the reference shows no other selection",
    }
    ReservedLogin("reserved-login", Deny, InvalidValue) {
        request: "gives a user or an organization a reserved login, such as `admin`",
        when_accepted: "the account gets that login",
        advice: "Give this person another `userName`.",
        evidence: "documented: GHES reserves these names; the status is assumed",
    }
    AppToken("app-token", Deny, Forbidden) {
        request: "comes with a GitHub App's token, `ghs_` or `ghu_`",
        when_accepted: "served, if the token has the scope",
        advice: "Use a personal access token (classic).",
        evidence: "documented both ways: the reference rules apps out, newer permission tables let them in",
    }
    NotEmulated("not-emulated", Warn, NotImplemented) {
        request: "asks for a route or a field that GHES may have and ghes-scim lacks",
        when_accepted: "a route answers 404, and a field is ignored",
        advice: "Test this call elsewhere: the answer here says nothing about GHES.",
        evidence: "assumed: a client can take our 404 for an answer",
    }
    BasicAuthentication("basic-authentication", Warn, Forbidden) {
        request: "gives SCIM its token as the password of `Authorization: Basic`",
        when_accepted: "served",
        advice: "Send `Authorization: Bearer TOKEN`.",
        evidence: "assumed: documented for REST in GHES 3.2, never for SCIM",
    }
    ApiVersion("api-version", Warn, InvalidValue) {
        request: "asks for the API version `2026-03-10`",
        when_accepted: "served",
        advice: "Send `X-GitHub-Api-Version: 2022-11-28`, unless your GHES is 3.21 or later.",
        evidence: "documented: that version arrives in GHES 3.21",
    }
    UnsupportedHeader("unsupported-header", Warn, InvalidValue) {
        request: "has a header that asks for what is not done, such as `If-Match`, or for a format other than JSON",
        when_accepted: "the header is ignored",
        advice: "Leave the header out, and do not rely on what it asks for.",
        evidence: "assumed: the reference shows no such header",
    }
    UnknownParameter("unknown-parameter", Warn, InvalidValue) {
        request: "has a query parameter that its operation does not take, such as `per_page` on SCIM",
        when_accepted: "the parameter is ignored",
        advice: "Leave it out. SCIM pages by `startIndex` and `count`.",
        evidence: "documented: the reference lists each operation's parameters",
    }
    PageRange("page-range", Warn, InvalidValue) {
        request: "asks for a page out of range, as in `startIndex=0` or `count=1000`",
        when_accepted: "moved into the range",
        advice: "Count from 1, ask for at most 100, and go on by the number that came back.",
        evidence: "assumed: the reference gives no bounds",
    }
    Encoding("encoding", Warn, InvalidSyntax) {
        request: "has a URL with raw quotes or the like, or a body with a byte-order mark",
        when_accepted: "read as it was meant",
        advice: "Percent-encode the URL, and send the body as UTF-8 without a byte-order mark.",
        evidence: "assumed: RFC 3986 and RFC 8259 rule these out",
    }
    LetterCase("letter-case", Warn, BreaksSchema) {
        request: "writes a key, path, URN or operator in another letter case, as in `UserName`",
        when_accepted: "read as if it were right",
        advice: "Write each name exactly as the reference does.",
        evidence: "assumed: RFC 7643 ignores case, but the OpenAPI description has one spelling",
    }
    PathForm("path-form", Warn, InvalidPath) {
        request: "names an attribute in a form that GitHub does not show: after a URN, with a dot in a key of `value`, or as `emails.value`",
        when_accepted: "applied",
        advice: "Put a plain name, such as `displayName` or `name.givenName`, in `path` or at the start of a filter.",
        evidence: "assumed: the reference shows plain paths only",
    }
    NullValue("null-value", Warn, BreaksSchema) {
        request: "has `null` as a value",
        when_accepted: "read as absent, so a `replace` or a `remove` clears the whole attribute",
        advice: "Leave the key out. To clear an attribute, `remove` it; to remove members, list them.",
        evidence: "documented: the OpenAPI description allows no null",
    }
    MissingList("missing-list", Warn, BreaksSchema) {
        request: "has one object where GitHub shows a list",
        when_accepted: "read as a list of one",
        advice: "Put the object in an array.",
        evidence: "documented: members, emails and roles are arrays",
    }
    RepeatedValue("repeated-value", Warn, BreaksSchema) {
        request: "has two primary emails, or one key, parameter, header or list item twice",
        when_accepted: "a list is stored as sent; of two keys the last counts",
        advice: "Send each once, and mark one element as primary.",
        evidence: "assumed: the reference does not say which would count",
    }
    UnusedValue("unused-value", Warn, BreaksSchema) {
        request: "has a body on a GET or DELETE, or a `value` in a `remove` that takes none",
        when_accepted: "it is ignored",
        advice: "Leave it out: it does not narrow what the request does.",
        evidence: "documented: the reference shows none",
    }
    ReadOnlyAttribute("read-only-attribute", Warn, Mutability) {
        request: "sets `id`, `meta` or `groups`, other than by echoing a reply",
        when_accepted: "dropped",
        advice: "Take the `id` from the reply, and change memberships through the group's `members`.",
        evidence: "documented: the request bodies do not have them",
    }
    MemberIdentifier("member-identifier", Warn, InvalidValue) {
        request: "removes a member by another of their identifiers, such as `externalId`",
        when_accepted: "nothing changes, so the person keeps their access",
        advice: "Send the user's `id`, exactly as its reply had it.",
        evidence: "documented: memberships are referenced by `id`",
    }
    NonAsciiLogin("non-ascii-login", Warn, InvalidValue) {
        request: "has a `userName` whose login is made from letters outside ASCII, as in `jörg`",
        when_accepted: "each such letter becomes a hyphen",
        advice: "Map `userName` to a spelling in ASCII.",
        evidence: "assumed: GitHub does not say what becomes of them",
    }
    InvisibleCharacter("invisible-character", Warn, InvalidValue) {
        request: "has an invisible or direction-changing character in a value",
        when_accepted: "used as sent",
        advice: "Remove the character at the identity provider; it often comes from pasting.",
        evidence: "assumed: GitHub does not say whether it keeps them",
    }
    NormalizedName("normalized-name", Deny, Forbidden) {
        request: "is a SAML sign-in whose name agrees with a `userName` only once both are made into logins",
        when_accepted: "it signs in as that user",
        advice: "Send the same value in SAML and in SCIM, since GHES may not link the two.",
        evidence: "documented both ways: the SCIM reference wants the values equal, and the PingFederate guide normalises them",
    }
    AdministratorAttribute("administrator-attribute", Warn, Forbidden) {
        request: "is a SAML sign-in whose `administrator` attribute disagrees with the role that SCIM gave",
        when_accepted: "SCIM's role stands",
        advice: "Leave the attribute out, or make it agree with the role `enterprise_owner`.",
        evidence: "assumed: GitHub does not say whether the attribute counts once SCIM is on",
    }
}

impl Rule {
    pub fn name(self) -> &'static str {
        self.info().name
    }
}

#[derive(Debug, thiserror::Error)]
#[error("unknown rule {}; did you mean {nearest}?", quote(.name))]
pub struct UnknownRule {
    name: String,
    nearest: &'static str,
}

impl FromStr for Rule {
    type Err = UnknownRule;

    fn from_str(name: &str) -> Result<Self, UnknownRule> {
        Self::ALL.iter().copied().find(|rule| rule.name() == name).ok_or_else(|| {
            let nearest = nearest(name, Self::ALL.iter().map(|rule| rule.name()));
            UnknownRule { name: name.to_owned(), nearest: nearest.unwrap_or_default() }
        })
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
