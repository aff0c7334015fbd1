//! The table of all rules, with each one's default level, advice and evidence.

use super::level::Level;
use super::refusal::Reason;
use super::rule::RuleInfo;

macro_rules! refusal {
    () => {
        None
    };
    ($reason:ident) => {
        Some(Reason::$reason)
    };
}

macro_rules! rules {
    ($($rule:ident($name:literal, $default:ident $(, $refusal:ident)?) { $($key:ident: $text:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Rule { $($rule,)* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$rule,)*];

            pub fn info(self) -> &'static RuleInfo {
                match self {
                    $(Rule::$rule => &RuleInfo {
                        name: $name,
                        default: Level::$default,
                        refusal: refusal!($($refusal)?),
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
        example: r#"POST /Users {"userName": "ada@example.com"}"#,
        when_accepted: "`active` is true in a POST and otherwise stays as it was; the rest stay absent",
        advice: "Send `schemas` with the core URN and `externalId`, and for a user also `active`, `displayName` and at least one email.",
        evidence: "documented: the reference marks these as required",
    }
    UnsupportedFilter("unsupported-filter", Deny, InvalidFilter) {
        request: "filters with another operator or attribute, or with `and`, `or`, `not` or parentheses",
        example: r#"GET /Users?filter=userName sw "ada""#,
        when_accepted: "the filter is evaluated as RFC 7644 says",
        advice: "Send one `eq` comparison on `externalId`, `id`, `displayName` or a user's `userName`.",
        evidence: "documented: the reference lists the filters and rules out combining them",
    }
    FilteredPath("filtered-path", Deny, InvalidPath) {
        request: "selects whole elements of a user, as in `emails[type eq \"work\"]`",
        example: r#"{"op": "remove", "path": "emails[type eq \"work\"]"}"#,
        when_accepted: "applied",
        advice: "Replace the whole list, with the path `emails` or `roles`.",
        evidence: "documented: the reference says that this path fails",
    }
    EmptyArrayValue("empty-array-value", Deny, BreaksSchema) {
        request: "patches a user with the value `[]`",
        example: r#"{"op": "replace", "path": "roles", "value": []}"#,
        when_accepted: "the attribute is cleared",
        advice: "To clear roles, replace them with `[{\"value\":\"\"}]`, or PUT the user without them.",
        evidence: "observed: refused for `roles` on GitHub's cloud",
    }
    UnknownMember("unknown-member", Deny, InvalidValue) {
        request: "adds a member id that is not the id of any user",
        example: r#"{"op": "add", "path": "members", "value": [{"value": "ada@example.com"}]}"#,
        when_accepted: "that member is skipped",
        advice: "Create the user first, and send the `id` from that reply, not the `externalId`.",
        evidence: "documented: users must exist before a group refers to them",
    }
    FilteredSubAttribute("filtered-sub-attribute", Warn, InvalidPath) {
        request: "selects a sub-attribute, as in `emails[type eq 'work'].value`",
        example: r#"{"op": "replace", "path": "emails[type eq \"work\"].value", "value": "ada@example.com"}"#,
        when_accepted: "the change is applied, and the element is created if none matches",
        advice: "Replace the whole list, with the path `emails` or `roles`.",
        evidence: "documented both ways: the reference rules out filters in paths, yet its example uses this one",
    }
    FilteredMemberPath("filtered-member-path", Warn, InvalidPath) {
        request: "removes a member by `members[value eq \"ID\"]`",
        example: r#"{"op": "remove", "path": "members[value eq \"ID\"]"}"#,
        when_accepted: "applied",
        advice: "Send `remove` with the path `members` and the value `[{\"value\":\"ID\"}]`.",
        evidence: "assumed: Okta sends it, but the reference shows no such path",
    }
    EnterprisePath("enterprise-path", Warn, NotFound) {
        request: "has `/enterprises/{slug}` in its root",
        example: "GET /api/v3/scim/v2/enterprises/acme/Users",
        when_accepted: "served",
        advice: "Use the root `/api/v3/scim/v2`.",
        evidence: "documented both ways: the OpenAPI description has it, the GHES docs say to leave it out",
    }
    MissingPatchSchema("missing-patch-schema", Warn, BreaksSchema) {
        request: "is a PATCH without the PatchOp URN in `schemas`",
        example: r#"PATCH /Users/ID {"Operations": […]}"#,
        when_accepted: "applied",
        advice: "Add `\"schemas\":[\"urn:ietf:params:scim:api:messages:2.0:PatchOp\"]`.",
        evidence: "documented both ways: required, yet absent from one example",
    }
    MissingSubAttribute("missing-sub-attribute", Warn, BreaksSchema) {
        request: "lacks an email's `type` or `primary`, or a name's `givenName` or `familyName`",
        example: r#""emails": [{"value": "ada@example.com"}]"#,
        when_accepted: "the value is stored as sent",
        advice: "Give each email `value`, `type` and `primary`, and a name both `givenName` and `familyName`.",
        evidence: "documented: the OpenAPI description marks these as required",
    }
    UnknownAttribute("unknown-attribute", Warn, BreaksSchema) {
        request: "sets an attribute that GHES lacks, such as `title` or the enterprise extension",
        example: r#""title": "Engineer""#,
        when_accepted: "dropped",
        advice: "Remove the attribute from the connector's mapping.",
        evidence: "documented: the reference lists the supported attributes",
    }
    UnknownSchema("unknown-schema", Warn, BreaksSchema) {
        request: "lists other URIs in `schemas`",
        example: r#""schemas": […, "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"]"#,
        when_accepted: "dropped",
        advice: "List only the core URN, or in a PATCH only the PatchOp URN.",
        evidence: "documented: the reference allows one value",
    }
    OpCase("op-case", Warn, BreaksSchema) {
        request: "writes an `op` with capitals, as in `Replace`",
        example: r#"{"op": "Replace", "path": "active", "value": false}"#,
        when_accepted: "applied",
        advice: "Write `add`, `replace` or `remove`. For Entra ID, append `?aadOptscim062020` to the tenant URL.",
        evidence: "documented: the OpenAPI description lists lower case only",
    }
    StringBoolean("string-boolean", Warn, BreaksSchema) {
        request: "sends a boolean as a string, as in `\"False\"`",
        example: r#"{"op": "replace", "path": "active", "value": "False"}"#,
        when_accepted: "the value is stored as a boolean",
        advice: "Send `true` or `false` without quotes.",
        evidence: "documented: these attributes are typed as booleans",
    }
    EncodedRole("encoded-role", Warn, BreaksSchema) {
        request: "has a role as JSON inside a string",
        example: r#""roles": [{"value": "{\"value\":\"user\"}"}]"#,
        when_accepted: "the inner `value` is the role",
        advice: "Send the role itself, as in `{\"value\":\"user\"}`.",
        evidence: "assumed: Entra ID sends it, but the reference shows plain values only",
    }
    UnknownRole("unknown-role", Warn, BreaksSchema) {
        request: "has a role that GitHub does not list",
        example: r#""roles": [{"value": "admin"}]"#,
        when_accepted: "the role is returned in replies, but grants nothing",
        advice: "Send `user`, `enterprise_owner`, `billing_manager` or `guest_collaborator`.",
        evidence: "documented: the OpenAPI description lists the roles",
    }
    RemoveRoles("remove-roles", Warn, InvalidPath) {
        request: "uses `remove` on `roles`",
        example: r#"{"op": "remove", "path": "roles"}"#,
        when_accepted: "removed",
        advice: "Replace `roles` with the roles that remain, or with `[{\"value\":\"\"}]` for none.",
        evidence: "observed: ignored on GitHub's cloud, so the user kept the role",
    }
    EmailFilter("email-filter", Warn, InvalidFilter) {
        request: "filters users on `emails`, `emails.value` or `emails[type eq \"work\"].value`",
        example: r#"GET /Users?filter=emails.value eq "ada@example.com""#,
        when_accepted: "evaluated",
        advice: "Look users up by `userName` or `externalId`.",
        evidence: "documented both ways: not among the filters, yet suggested for finding an `externalId`",
    }
    UnquotedFilterValue("unquoted-filter-value", Warn, InvalidFilter) {
        request: "leaves a filter's text unquoted, as in `externalId eq e1`",
        example: "GET /Users?filter=externalId eq e1",
        when_accepted: "the value is read as text",
        advice: "Put the value in double quotes.",
        evidence: "assumed: RFC 7644 and the reference quote every value",
    }
    SharedEmail("shared-email", Warn, Uniqueness) {
        request: "uses the email of another user, or of a local account",
        example: "POST /Users {\"userName\": \"ada\", \"emails\": [{\"value\": \"team@example.com\", …}], …}\nPOST /Users {\"userName\": \"ben\", \"emails\": [{\"value\": \"team@example.com\", …}], …}",
        when_accepted: "stored",
        advice: "Give each user an address of their own.",
        evidence: "assumed: the reference does not say which duplicates it refuses",
    }
    DuplicateGroupName("duplicate-group-name", Warn, Uniqueness) {
        request: "uses another group's `displayName`",
        example: "POST /Groups {\"externalId\": \"g1\", \"displayName\": \"Sales\", …}\nPOST /Groups {\"externalId\": \"g2\", \"displayName\": \"Sales\", …}",
        when_accepted: "stored",
        advice: "Give each group a name of its own.",
        evidence: "assumed: the reference does not say which duplicates it refuses",
    }
    UntidyPath("untidy-path", Warn, NotFound) {
        request: "has a doubled or trailing slash, as in `//Users` or `/Users/`",
        example: "GET /api/v3/scim/v2//Users",
        when_accepted: "served",
        advice: "Remove the extra slash; it often comes from the end of the configured base URL.",
        evidence: "assumed: the reference shows no paths with extra slashes",
    }
    MissingUserAgent("missing-user-agent", Warn, Forbidden) {
        request: "has no `User-Agent`",
        example: "curl -H 'User-Agent:' …",
        when_accepted: "served",
        advice: "Send a `User-Agent` header that names the connector.",
        evidence: "documented: GitHub's REST API requires it",
    }
    Discovery("discovery", Warn, NotFound) {
        request: "asks for `/ServiceProviderConfig`, `/Schemas` or `/ResourceTypes`",
        example: "GET /ServiceProviderConfig",
        when_accepted: "the endpoint answers, and its reply reflects the current rule levels",
        advice: "Make the connector work when this endpoint answers 404.",
        evidence: "assumed: the reference has no such endpoints",
    }
    AttributeSelection("attribute-selection", Warn, InvalidValue) {
        request: "uses `attributes=`, or `excludedAttributes=` for anything but a group's `members`",
        example: "GET /Users?attributes=userName",
        when_accepted: "applied",
        advice: "Read whole resources; only `excludedAttributes=members` on groups is documented.",
        evidence: "assumed: the reference shows no other selection",
    }
    ReservedLogin("reserved-login", Deny, InvalidValue) {
        request: "gives a user or an organization a reserved login, such as `admin`",
        example: r#""userName": "admin@example.com""#,
        when_accepted: "the account gets that login",
        advice: "Give this person another `userName`.",
        evidence: "documented: GHES reserves these names; the status is assumed",
    }
    AppToken("app-token", Warn, Forbidden) {
        request: "calls SCIM with a GitHub App's token, `ghs_` or `ghu_`",
        example: "Authorization: Bearer ghs_…",
        when_accepted: "the request is served if the token has the scope",
        advice: "Use a personal access token (classic).",
        evidence: "documented both ways: the cloud and GHES 3.19 have a permission for apps, in preview, but the reference of 3.19 rules apps out. The rule is denied for earlier releases",
    }
    NotEmulated("not-emulated", Warn, NotImplemented) {
        request: "asks for a route, a field or a mutation that GHES may have and ghes-scim lacks",
        example: "GET /api/v3/repos/acme/website",
        when_accepted: "a route answers 404, a field of a REST body is ignored, and a GraphQL query gets an error",
        advice: "Test this call elsewhere: the answer here says nothing about GHES.",
        evidence: "assumed: a client can mistake the 404 of ghes-scim for the answer that GHES would give",
    }
    OtherPlatform("other-platform", Warn, InvalidValue) {
        request: "has a part of a GraphQL query that works only on the cloud, or only on GHES",
        example: "members(first: 10) { nodes { ... on EnterpriseUserAccount { login } } }",
        when_accepted: "a fragment gives an empty object, a filter is applied, and a field that is missing makes the query invalid",
        advice: "Write the query for the platform that you use.",
        evidence: "documented: the schemas differ. That GHES gives its members the type `User` is assumed",
    }
    BasicAuthentication("basic-authentication", Warn, Forbidden) {
        request: "gives SCIM its token as the password of `Authorization: Basic`",
        example: r#"curl --user "anyone:$TOKEN" …"#,
        when_accepted: "served",
        advice: "Send `Authorization: Bearer TOKEN`.",
        evidence: "assumed: documented for REST in GHES 3.2, never for SCIM",
    }
    ApiVersion("api-version", Warn, InvalidValue) {
        request: "asks for the API version `2026-03-10`",
        example: "X-GitHub-Api-Version: 2026-03-10",
        when_accepted: "served",
        advice: "Send `X-GitHub-Api-Version: 2022-11-28`. If your GHES is 3.21 or later, say so with `--ghes-version`.",
        evidence: "documented: that version was introduced in GHES 3.21",
    }
    UnsupportedHeader("unsupported-header", Warn, InvalidValue) {
        request: "has a header that asks for something that the server does not do, such as `If-Match`, or for a format other than JSON",
        example: r#"If-Match: W/"1""#,
        when_accepted: "the header is ignored",
        advice: "Leave the header out, and do not rely on what it asks for.",
        evidence: "assumed: the reference shows no such header",
    }
    UnknownParameter("unknown-parameter", Warn, InvalidValue) {
        request: "has a query parameter that its operation does not take, such as `per_page` on SCIM",
        example: "GET /Users?per_page=100",
        when_accepted: "the parameter is ignored",
        advice: "Leave it out. SCIM paginates with `startIndex` and `count`.",
        evidence: "documented: the reference lists each operation's parameters",
    }
    PageRange("page-range", Warn, InvalidValue) {
        request: "asks for a page out of range, as in `startIndex=0` or `count=1000`",
        example: "GET /Users?startIndex=0&count=1000",
        when_accepted: "the nearest value in the range is used",
        advice: "Count from 1, ask for at most 100, and raise `startIndex` by the number of resources that came back.",
        evidence: "assumed: the reference gives no bounds",
    }
    Encoding("encoding", Warn, InvalidSyntax) {
        request: "has a URL with raw quotes, a stray `%` or the like, or a body with a byte-order mark",
        example: "GET /Groups?filter=displayName+eq+%22top5%off%22",
        when_accepted: "the request is read as it was meant",
        advice: "Percent-encode the URL, and send the body as UTF-8 without a byte-order mark.",
        evidence: "assumed: RFC 3986 and RFC 8259 rule these out",
    }
    LetterCase("letter-case", Warn, BreaksSchema) {
        request: "writes a key, path, URN or operator in another letter case, as in `UserName`",
        example: r#""UserName": "ada@example.com""#,
        when_accepted: "the name is read as if its letter case were right",
        advice: "Write each name exactly as the reference does.",
        evidence: "assumed: RFC 7643 ignores case, but the OpenAPI description has one spelling",
    }
    PathForm("path-form", Warn, InvalidPath) {
        request: "names an attribute in a form that GitHub does not show: after a URN, with a dot in a key of `value`, or as `emails.value`",
        example: r#"{"op": "replace", "value": {"name.givenName": "Ada"}}"#,
        when_accepted: "applied",
        advice: "Put a plain name, such as `displayName` or `name.givenName`, in `path` or at the start of a filter.",
        evidence: "assumed: the reference shows plain paths only",
    }
    NullValue("null-value", Warn, BreaksSchema) {
        request: "has `null` as a value",
        example: r#"{"op": "remove", "path": "members", "value": null}"#,
        when_accepted: "the value is read as absent, so a `replace` or a `remove` clears the whole attribute",
        advice: "Leave the key out. To clear an attribute, `remove` it; to remove members, list them.",
        evidence: "documented: the OpenAPI description allows no null",
    }
    MissingList("missing-list", Warn, BreaksSchema) {
        request: "has one object where GitHub shows a list",
        example: r#"{"op": "add", "path": "members", "value": {"value": "ID"}}"#,
        when_accepted: "the object is read as a list with one element",
        advice: "Put the object in an array.",
        evidence: "documented: members, emails and roles are arrays",
    }
    RepeatedValue("repeated-value", Warn, BreaksSchema) {
        request: "has two primary emails, or one key, parameter, header or list item twice",
        example: r#""members": [{"value": "ID"}, {"value": "ID"}]"#,
        when_accepted: "a list is stored as sent; if a key appears twice, the last one is used",
        advice: "Send each key, parameter, header or list item only once, and mark one element as primary.",
        evidence: "assumed: the reference does not say which one would be used",
    }
    UnusedValue("unused-value", Warn, BreaksSchema) {
        request: "has a body on a GET or DELETE, or a `value` in a `remove` that takes none",
        example: r#"DELETE /Groups/ID {"members": [{"value": "ID"}]}"#,
        when_accepted: "it is ignored",
        advice: "Leave it out: it does not narrow what the request does.",
        evidence: "documented: the reference shows none",
    }
    ReadOnlyAttribute("read-only-attribute", Warn, Mutability) {
        request: "sets `id`, `meta` or `groups`, other than by echoing a reply",
        example: r#"POST /Users {"id": "my-own-id", …}"#,
        when_accepted: "dropped",
        advice: "Take the `id` from the reply, and change memberships through the group's `members`.",
        evidence: "documented: the request bodies do not have them",
    }
    MemberIdentifier("member-identifier", Warn, InvalidValue) {
        request: "removes a member by another of their identifiers, such as `externalId`",
        example: r#"{"op": "remove", "path": "members", "value": [{"value": "ada@example.com"}]}"#,
        when_accepted: "nothing changes, so the person keeps their access",
        advice: "Send the user's `id`, exactly as its reply had it.",
        evidence: "documented: memberships are referenced by `id`",
    }
    NonAsciiLogin("non-ascii-login", Warn, InvalidValue) {
        request: "has a `userName` whose login is made from letters outside ASCII, as in `jörg`",
        example: r#""userName": "jörg@example.com""#,
        when_accepted: "each such letter becomes a hyphen",
        advice: "Map `userName` to a spelling in ASCII.",
        evidence: "assumed: GitHub does not say what becomes of them",
    }
    InvisibleCharacter("invisible-character", Warn, InvalidValue) {
        request: "has an invisible or direction-changing character in a value",
        example: r#""displayName": "Ada\u200bLee""#,
        when_accepted: "the value is used as sent",
        advice: "Remove the character at the identity provider; it often comes from pasting.",
        evidence: "assumed: GitHub does not say whether it keeps them",
    }
    MalformedUrl("malformed-url", Warn, NotFound) {
        request: "has a URL in which the SCIM root runs into the next part, or is followed by another URL",
        example: "GET /api/v3/scim/v2https://ghes.example.com/api/v3/scim/v2/Users/ID",
        when_accepted: "it answers 404",
        advice: "Join the SCIM root and a path such as `/Users/ID`. `Location`, `meta.location` and `$ref` are already complete URLs.",
        evidence: "assumed: the reference has no such path, and a connector can take the 404 to mean that the resource is gone",
    }
    PathAsLogin("path-as-login", Warn, InvalidValue) {
        request: "gives a user or an organization a login that is one of GitHub's own top-level paths, such as `join`",
        example: r#""userName": "notifications@example.com""#,
        when_accepted: "the account gets that login",
        advice: "Give this person another `userName`, unless you know that your GHES does not reserve this login.",
        evidence: "observed: GitHub's cloud reserves its own paths, and GHES's list is not public",
    }
    InactiveExternalId("inactive-external-id", Warn, Mutability) {
        request: "changes the `externalId` of a user who is inactive",
        example: "PATCH /Users/ID   active is replaced by false\nPUT /Users/ID     {\"externalId\": \"another\", \"active\": true, …}",
        when_accepted: "stored",
        advice: "Reactivate the user with the `externalId` that they had. Another person needs a user of their own.",
        evidence: "documented: a suspended account's link to its identity cannot change; the status is assumed",
    }
    TeamOutsider("team-outsider", Warn, Forbidden) {
        request: "adds somebody to a team who is not in its organization",
        example: "PUT /api/v3/orgs/acme/teams/platform/memberships/ada",
        when_accepted: "the person joins the organization too",
        advice: "Add the person to the organization first.",
        evidence: "observed: GitHub's cloud refuses this for managed users, and the answer of GHES is unknown",
    }
    SuspendedMember("suspended-member", Warn, Forbidden) {
        request: "adds a suspended account to a team or an organization",
        example: "PUT /api/v3/users/ada/suspended\nPUT /api/v3/orgs/acme/memberships/ada",
        when_accepted: "the membership is stored",
        advice: "Leave suspended people out, or reactivate them first.",
        evidence: "observed: an older GHES accepted the request, but Terraform never saw the member",
    }
    UnprovisionedMember("unprovisioned-member", Warn, Forbidden) {
        request: "adds an account that SCIM has not provisioned to a team or an organization",
        example: "POST /api/v3/admin/users {\"login\": \"ada\"}\nPUT /api/v3/orgs/acme/memberships/ada",
        when_accepted: "the membership is stored",
        advice: "Provision the person at the identity provider first.",
        evidence: "documented: owners can add only accounts that SCIM has provisioned; the status is assumed",
    }
    RestSchema("rest-schema", Warn, InvalidValue) {
        request: "has a REST body that GitHub's OpenAPI description does not allow for that operation",
        example: r#"POST /api/v3/orgs/acme/teams {"name": "Platform", "permission": "admin"}"#,
        when_accepted: "applied",
        advice: "Send the body that GitHub's API reference shows for this operation.",
        evidence: "documented: the OpenAPI description gives each body a schema; that GHES enforces it is assumed",
    }
    NormalizedName("normalized-name", Deny, Forbidden) {
        request: "is a SAML sign-in whose name matches a `userName` only after both are converted to logins",
        example: "SCIM: \"userName\": \"ada.lee@example.com\"\nSAML: <NameID>ada-lee</NameID>",
        when_accepted: "the person signs in as that user",
        advice: "Send the same value in SAML and in SCIM, because GHES may not link the two.",
        evidence: "documented both ways: the SCIM reference wants the values equal, and the PingFederate guide normalises them",
    }
    AdministratorAttribute("administrator-attribute", Warn, Forbidden) {
        request: "is a SAML sign-in whose `administrator` attribute disagrees with the role that SCIM gave",
        example: "SCIM: \"roles\": [{\"value\": \"user\"}]\nSAML: <Attribute Name=\"administrator\"><AttributeValue>true</AttributeValue></Attribute>",
        when_accepted: "the person keeps the role that SCIM gave",
        advice: "Leave the attribute out, or make it agree with the role `enterprise_owner`.",
        evidence: "assumed: GitHub does not say whether the attribute has any effect once SCIM is on",
    }
    WebSsoProfile("web-sso-profile", Warn, Forbidden) {
        request: "is a SAML sign-in that has no `AuthnStatement`, has no bearer confirmation with `NotOnOrAfter`, has an unknown `Condition`, or is not version 2.0",
        example: r#"<SubjectConfirmation Method="urn:oasis:names:tc:SAML:2.0:cm:sender-vouches">"#,
        when_accepted: "the person signs in",
        advice: "Set the identity provider's app to SAML 2.0's Web Browser SSO profile.",
        evidence: "assumed: the profile requires these, and GitHub does not say whether GHES checks them",
    }
    TransientNameId("transient-name-id", Warn, Forbidden) {
        request: "is a SAML sign-in whose NameID has the transient format",
        example: r#"<NameID Format="urn:oasis:names:tc:SAML:2.0:nameid-format:transient">"#,
        when_accepted: "the person signs in",
        advice: "Send a NameID that stays the same, in the persistent or the email format.",
        evidence: "documented: GitHub advises against a transient NameID, but does not refuse one",
    }
    EarlyRetry("early-retry", Note) {
        request: "is sent again before the `Retry-After` of its last reply has passed",
        example: "POST /Users   429, Retry-After: 60\nPOST /Users   the same request, one second later",
        when_accepted: "it is refused again while the rate limit or the outage lasts",
        advice: "Wait for the number of seconds in `Retry-After` before you try again.",
        evidence: "assumed: `Retry-After` says when to try again, and a server that is overloaded or limiting the client refuses an earlier try",
    }
    UnreadPages("unread-pages", Note) {
        request: "tries to create something that is on a page of a list that the client did not read",
        example: "GET /Users    200, with 30 of 250 users\nPOST /Users   409, for the 31st user",
        when_accepted: "most creates are refused as duplicates, and the rest of the list is never updated",
        advice: "Read every page. In SCIM, raise `startIndex` by the number of resources that came back, until it passes `totalResults`. In REST, follow the `Link` header.",
        evidence: "documented: lists come in pages, of 30 by default; that the client missed one is assumed",
    }
    BlindRetry("blind-retry", Note) {
        request: "repeats a create whose reply was lost, and the client never looks the resource up",
        example: "POST /Users   stored, but the connection drops\nPOST /Users   409, and nothing more about this user",
        when_accepted: "the resource exists, but the client does not know its id, and so cannot update or suspend it",
        advice: "After a lost reply or a conflict, look the resource up by `userName`, `externalId` or name, and keep its id.",
        evidence: "documented: a duplicate gets 409; that the client has lost track of the resource is assumed",
    }
    DeletedAndRecreated("deleted-and-recreated", Note) {
        request: "creates a user, a group or a team that the client has deleted before",
        example: "DELETE /Users/ID\nPOST /Users   with the same externalId",
        when_accepted: "a user gets a new, empty account, and a group or a team has none of its links",
        advice: "Update in place with PUT or PATCH. For a person who leaves, set `active` to false instead of deleting them.",
        evidence: "documented: deleting a user cannot be undone, while a suspension can; that the client meant an update is assumed",
    }
    PutDropsMembers("put-drops-members", Note) {
        request: "is a PUT of a group without `members`, which removes all of its members",
        example: r#"PUT /Groups/ID {"schemas": […], "externalId": "g1", "displayName": "New name"}"#,
        when_accepted: "the group and its linked teams are emptied",
        advice: "Send all members in a PUT, or rename with PATCH. To empty a group on purpose, send `\"members\": []`.",
        evidence: "documented: a PUT replaces all of a group's information; that the client meant to keep the members is assumed",
    }
    ChangedExternalId("changed-external-id", Note) {
        request: "gives an existing user or group another `externalId`",
        example: "POST /Users     {\"userName\": \"ada\", \"externalId\": \"e1\", …}\nPUT /Users/ID   {\"userName\": \"ada\", \"externalId\": \"e2\", …}",
        when_accepted: "the new owner of the `externalId` gets the account or the team links",
        advice: "Match on an `externalId` that never changes. A different person with the same name needs a user of their own, with another `userName`.",
        evidence: "assumed: an `externalId` identifies one person or group at the identity provider",
    }
    NeedlessWrites("needless-writes", Note) {
        request: "is one of many writes that change nothing, or adds a member who is removed and added again and again",
        example: "PUT /Users/ID   for every user in every run, with the values that they have already",
        when_accepted: "each write counts against the rate limit, and a member who is removed loses access until they are added again",
        advice: "Compare with what GHES has, and send only the differences.",
        evidence: "assumed: a sync that has nothing to do should write nothing",
    }
}
