//! The read-only probes, whose answers do not depend on who is in the directory.

use crate::compare::probe::{Probe, ProbeStep, Tunable, Watch};
use crate::rules::Rule;
use crate::scim::USER_URN;

const NOBODY: &str = r#"userName eq "$p-nobody""#;

#[rustfmt::skip]
pub fn all() -> Vec<Probe> {
    let find = |filter: &str| ProbeStep::find("Users", filter);
    let nobody = || find(NOBODY);
    let shape = |name, about, request| Probe::new(name, about, request).watching(Watch::Shape);
    let raw = |name, about, request: ProbeStep, characters| Probe::new(name, about, request.raw(characters)).breaking(Rule::Encoding);
    vec![
        shape("empty-list", "filters for a user who does not exist", nobody()),
        shape("empty-group-list", "filters for a group that does not exist", ProbeStep::find("Groups", r#"displayName eq "$p-none""#)),
        Probe::new("reply-headers", "is an ordinary one, whose reply has GitHub's headers", nobody()).watching(Watch::Headers),
        Probe::new("accept-json", "accepts only `application/json`", nobody().with("accept", "application/json")).watching(Watch::Headers),
        Probe::new("head", "is a HEAD", ProbeStep { method: "HEAD", ..nobody() }),
        Probe::new("short-root", "uses the root `/scim/v2`", ProbeStep::find("$short/Users", NOBODY)),
        shape("unknown-id", "names a user by an id that is not a UUID", ProbeStep::get("Users/$p-nobody")),
        Probe::new("unknown-uuid", "names a user by a UUID that nobody has", ProbeStep::get("Users/00000000-0000-4000-8000-000000000000")),
        Probe::new("unknown-group", "names a group that does not exist", ProbeStep::get("Groups/$p-none")),
        shape("no-token", "has no token", nobody().with("authorization", "")),
        Probe::new("unknown-token", "has a token that does not exist", nobody().with("authorization", "Bearer $p")),
        Probe::new("token-scheme", "gives its token as `TOKEN T`", nobody().with("authorization", "TOKEN $token")),
        Probe::new("unknown-api-version", "asks for an API version that does not exist", nobody().with("x-github-api-version", "2001-01-01")),
        shape("broken-filter", "has a filter that does not parse", find("userName eq")),
        Probe::new("count-as-text", "has a `count` that is not a number", nobody().and("count=many")),
        Probe::new("start-as-text", "has a `startIndex` that is not a number", nobody().and("startIndex=first")),
        Probe::new("negative-count", "has `count=-1`", nobody().and("count=-1")).breaking(Rule::PageRange),
        Probe::new("page-size", "asks for a page of 101 users", ProbeStep::get("Users?count=101")).watching(Watch::PageSize).breaking(Rule::PageRange).set_by(Tunable::MaxPageSize),
        Probe::of(Rule::PageRange, nobody().and("startIndex=0")),
        Probe::of(Rule::UnsupportedFilter, find(r#"userName sw "$p-nobody""#)),
        Probe::of(Rule::EmailFilter, find(r#"emails.value eq "$p-nobody@example.com""#)),
        Probe::of(Rule::UnquotedFilterValue, find("externalId eq $p-nobody")),
        Probe::of(Rule::LetterCase, find(r#"USERNAME eq "$p-nobody""#)),
        Probe::of(Rule::PathForm, find(&format!("{USER_URN}:{NOBODY}"))),
        Probe::of(Rule::EnterprisePath, ProbeStep::find("$enterprise/Users", NOBODY)),
        Probe::new("short-enterprise-path", "uses the root `/scim/v2/enterprises/{slug}`", ProbeStep::find("$short-enterprise/Users", NOBODY)).breaking(Rule::EnterprisePath),
        Probe::of(Rule::UntidyPath, ProbeStep::find("Users/", NOBODY)),
        Probe::new("doubled-slash", "has `//Users` in its path", ProbeStep::find("/Users", NOBODY)).breaking(Rule::UntidyPath),
        Probe::of(Rule::MissingUserAgent, nobody().with("user-agent", "")),
        Probe::of(Rule::BasicAuthentication, nobody().with("authorization", "Basic $credentials")),
        Probe::of(Rule::ApiVersion, nobody().with("x-github-api-version", "2026-03-10")),
        Probe::of(Rule::UnsupportedHeader, nobody().with("if-match", "W/\"1\"")),
        Probe::new("accept-xml", "accepts only XML", nobody().with("accept", "application/xml")).breaking(Rule::UnsupportedHeader),
        Probe::of(Rule::UnknownParameter, nobody().and("per_page=1")),
        Probe::of(Rule::RepeatedValue, nobody().and("count=1&count=1")),
        Probe::of(Rule::AttributeSelection, nobody().and("attributes=userName")),
        Probe::of(Rule::Discovery, ProbeStep::get("ServiceProviderConfig")),
        raw("raw-quotes", "has quotes in its URL that are not encoded", nobody(), "\""),
        raw("raw-spaces", "has spaces in its URL that are not encoded", nobody(), " "),
        raw("raw-hash", "has a `#` in its URL that is not encoded", find(r#"userName eq "$p#nobody""#), "#"),
        raw("raw-brackets", "has `<` and `>` in its URL, not encoded", find(r#"userName eq "$p<>""#), "<>"),
        Probe::new("body-on-get", "is a GET with a body", ProbeStep { body: "{}".into(), ..nobody() }).breaking(Rule::UnusedValue),
    ]
}
