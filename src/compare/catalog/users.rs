//! The probes of users. Each POST that GHES accepts leaves an account behind, so most probes change
//! the user `ada` instead.

use crate::compare::probe::Fixture::{Ada, Ben};
use crate::compare::probe::{Probe, ProbeStep, Tunable, Watch, user};
use crate::compare::transport::BodyEncoding;
use crate::rules::Rule;
use crate::scim::{PATCH_URN, USER_URN};

/// Returns a POST of a new user with this `userName`, whose `externalId` and email are unique.
pub fn create_user(user_name: &str) -> ProbeStep {
    ProbeStep::new("POST", "Users", user("new$n")).but("$p-new$n@example.com", user_name)
}

#[rustfmt::skip]
pub fn creating() -> Vec<Probe> {
    vec![
        Probe::new("create-user", "creates a user", ProbeStep::new("POST", "Users", Ada.body())).making(Ada),
        Probe::new("created-headers", "creates a user, and the reply gives the user's URL", ProbeStep::new("POST", "Users", Ben.body())).making(Ben).watching(Watch::Headers),
        Probe::new("taken-user-name", "creates a user with a `userName` that is taken, in capitals", create_user("$P-ADA@example.com")).reading(Ada).watching(Watch::Shape),
        Probe::new("taken-login", "creates a user whose `userName` gives a login that is taken", create_user("$p.ada@example.org")).reading(Ada).set_by(Tunable::LoginConflict),
        Probe::new("unsound-login", "creates a user whose login would have two hyphens in a row", create_user("$p..new@example.com")),
        Probe::new("long-login", "creates a user whose login would have 40 characters", create_user("$p-aaaaaaaaaaaaaaaaaaaaaaaaaaaaa@example.com")),
        Probe::new("accent-ends-login", "creates a user whose name ends in `é`", create_user("$p-josé@example.com")),
        Probe::new("guest-login", "creates an Entra ID guest, with `#EXT#`", create_user("$p-bob_x.com#EXT#@example.com")),
        Probe::of(Rule::NonAsciiLogin, create_user("$p-jörg@example.com")),
    ]
}

#[rustfmt::skip]
pub fn finding() -> Vec<Probe> {
    let find = |name, about, filter| Probe::new(name, about, ProbeStep::find("Users", filter)).reading(Ada).reading(Ben);
    let both = r#"displayName eq "$p Probe""#;
    vec![
        Probe::new("read-user", "reads a user", ProbeStep::get("Users/$ada")).watching(Watch::Shape),
        Probe::new("selected-attributes", "reads only a user's `userName`", ProbeStep::get("Users/$ada?attributes=userName")).watching(Watch::Shape).breaking(Rule::AttributeSelection),
        Probe::new("reply-root", "reads a user below `/enterprises/{slug}`, and the reply gives the user's URL", ProbeStep::get("$enterprise/Users/$ada")).watching(Watch::Root).breaking(Rule::EnterprisePath),
        find("list-order", "finds two users, in some order", both),
        Probe::new("second-page", "asks for the second of two users", ProbeStep::find("Users", both).and("startIndex=2&count=2")).reading(Ada).reading(Ben),
        Probe::new("count-zero", "only counts users", ProbeStep::find("Users", both).and("count=0")).reading(Ada).reading(Ben),
        find("name-in-capitals", "filters on a `userName` in capitals", r#"userName eq "$P-ADA@EXAMPLE.COM""#),
        find("id-in-capitals", "filters on an `externalId` in capitals", r#"externalId eq "$P-ADA-ID""#),
        find("filter-escape", "has a JSON escape in a filter's value", r#"externalId eq "$p\u002dada-id""#),
        find("single-quote-escape", "has a JSON escape in a value in single quotes", r"externalId eq '$p\u002dada-id'"),
        find("found-by-email", "finds a user by their email", r#"emails.value eq "$p-ben-mail@example.com""#).breaking(Rule::EmailFilter),
        find("found-unquoted", "finds a user by a value without quotes", "externalId eq $p-ben-id").breaking(Rule::UnquotedFilterValue),
        Probe::new("name-in-unicode", "filters on a name with `É`, in lower case", ProbeStep::find("Users", r#"displayName eq "$p émi""#)).after(replace("displayName", r#""$p Émi""#)),
        Probe::new("raw-accent", "has an `É` in its URL that is not encoded", ProbeStep::find("Users", r#"displayName eq "$p Émi""#).raw("É")).after(replace("displayName", r#""$p Émi""#)).breaking(Rule::Encoding),
    ]
}

fn change(operations: &str) -> ProbeStep {
    ProbeStep::patch(Ada, operations)
}

fn replace(path: &str, value: &str) -> ProbeStep {
    change(&format!(r#"{{"op":"replace","path":"{path}","value":{value}}}"#))
}

#[rustfmt::skip]
pub fn changing() -> Vec<Probe> {
    let rename = || replace("displayName", r#""Renamed""#);
    let put = |old: &str, new: &str| ProbeStep::put(Ada).but("$p Probe", "Renamed").but(old, new);
    let adding = |keys: &str| put(r#""active""#, &format!(r#"{keys},"active""#));
    let add = |path, value: &str| change(&format!(r#"{{"op":"add","path":"{path}","value":{value}}}"#));
    let email = |name: &str, primary: bool| format!(r#"{{"value":"$p-{name}@example.com","type":"work","primary":{primary}}}"#);
    vec![
        Probe::new("patch-user", "replaces a user's `displayName`", rename()).watching(Watch::Shape),
        Probe::new("no-change", "is a PUT that changes nothing", ProbeStep::put(Ada)).watching(Watch::LastModified),
        Probe::new("broken-json", "has a body that is not JSON", ProbeStep::new("PUT", Ada.path(), "{")),
        Probe::new("legacy-encoding", "has a body in Windows-1252", replace("displayName", r#""Émi""#).sent_as(BodyEncoding::Windows1252)),
        Probe::new("compressed-body", "has a compressed body", rename().sent_as(BodyEncoding::Deflated).with("content-encoding", "deflate")).breaking(Rule::UnsupportedHeader),
        Probe::new("wrong-type", "has a list where a string belongs", put(r#""Renamed""#, "[1]")).watching(Watch::Shape),
        Probe::new("bad-email", "has an email that is not a valid address", put("-mail@example.com", "-mail")),
        Probe::new("rename", "gives a user a new `userName`", replace("userName", r#""$p-ada2@example.com""#)),
        Probe::new("rename-to-taken-login", "gives a user a `userName` whose login is taken", replace("userName", r#""$p.ben@example.org""#)).reading(Ben).set_by(Tunable::LoginConflict),
        Probe::new("all-or-none", "has a valid operation, and then one on `id`", rename().but("}]", r#"},{"op":"replace","path":"id","value":"$p"}]"#)),
        Probe::new("path-to-meta", "has the path `meta.created`", replace("meta.created", r#""2001-01-01T00:00:00.000Z""#)),
        Probe::new("path-to-groups", "has the path `groups`", add("groups", r#"[{"value":"$p-none"}]"#)),
        Probe::new("path-to-schemas", "has the path `schemas`", replace("schemas", &format!(r#"["{USER_URN}"]"#))),
        Probe::new("in-order", "replaces one attribute twice", rename().but("}]", r#"},{"op":"replace","path":"displayName","value":"Again"}]"#)),
        Probe::new("new-primary", "adds a second primary email", add("emails", &format!("[{}]", email("second", true)))),
        Probe::new("new-primary-role", "adds a second primary role", add("roles", r#"[{"value":"guest_collaborator","primary":true}]"#)).after(replace("roles", r#"[{"value":"user","primary":true}]"#)),
        Probe::new("same-email", "adds an email that the user has", add("emails", &format!("[{}]", email("ada-mail", true)))),
        Probe::new("email-of-other-type", "adds an email that the user has, with another `type`", add("emails", &format!("[{}]", email("ada-mail", false))).but("work", "home")),
        Probe::new("same-role", "adds a role that the user has, with another `type`", add("roles", r#"[{"value":"user","type":"other"}]"#)),
        Probe::new("clear-roles", r#"replaces `roles` with `[{"value":""}]`"#, replace("roles", r#"[{"value":""}]"#)),
        Probe::new("misspelt-path", "has `pth` for `path`", change(r#"{"op":"replace","pth":"name","value":{"displayName":"Renamed"}}"#)).breaking(Rule::UnknownAttribute),
        Probe::of(Rule::MissingAttribute, ProbeStep::put(Ada).but(r#""displayName":"$p Probe","#, "")),
        Probe::of(Rule::MissingSubAttribute, put(r#","familyName":"Family""#, "")),
        Probe::of(Rule::MissingPatchSchema, rename().but(&format!(r#""schemas":["{PATCH_URN}"],"#), "")),
        Probe::of(Rule::MissingList, add("emails", &email("second", false))),
        Probe::of(Rule::UnknownAttribute, adding(r#""title":"Dr""#)),
        Probe::of(Rule::UnknownSchema, put(r#"User"]"#, r#"User","urn:example:probe"]"#)),
        Probe::of(Rule::ReadOnlyAttribute, adding(r#""id":"$p""#)),
        Probe::new("written-meta", "has no path, and the key `meta`", change(r#"{"op":"replace","value":{"displayName":"Renamed","meta":{"resourceType":"User"}}}"#)).breaking(Rule::ReadOnlyAttribute),
        Probe::of(Rule::FilteredPath, replace(r#"emails[type eq \"work\"]"#, &email("other", true))),
        Probe::new("selected-role", "replaces a role that a filter selects", replace(r#"roles[value eq \"user\"]"#, r#"{"value":"user","display":"User"}"#)).breaking(Rule::FilteredPath),
        Probe::new("selected-email", "replaces an email that a filter selects with only a `value`", replace(r#"emails[type eq \"work\"]"#, r#"{"value":"$p-other@example.com"}"#)).breaking(Rule::FilteredPath),
        Probe::of(Rule::FilteredSubAttribute, replace("emails[type eq 'work'].value", r#""$p-other@example.com""#)),
        Probe::of(Rule::EmptyArrayValue, replace("roles", "[]")),
        Probe::of(Rule::OpCase, rename().but("replace", "Replace")),
        Probe::of(Rule::StringBoolean, put(r#""active":true"#, r#""active":"True""#)),
        Probe::of(Rule::EncodedRole, replace("roles", r#"[{"value":"{\"value\":\"guest_collaborator\"}"}]"#)),
        Probe::of(Rule::UnknownRole, replace("roles", r#"[{"value":"$p-wizard"}]"#)),
        Probe::new("role-in-capitals", "has the role `USER`", replace("roles", r#"[{"value":"USER"}]"#)).breaking(Rule::UnknownRole),
        Probe::of(Rule::RemoveRoles, change(r#"{"op":"remove","path":"roles"}"#)),
        Probe::of(Rule::SharedEmail, replace("emails", &format!("[{}]", email("ben-mail", true)))).reading(Ben),
        Probe::of(Rule::Encoding, rename().but("{", "\u{FEFF}{")),
        Probe::new("utf-16", "has a body in UTF-16", rename().sent_as(BodyEncoding::Utf16)).breaking(Rule::Encoding),
        Probe::of(Rule::NullValue, replace("name", "null")),
        Probe::of(Rule::UnusedValue, change(r#"{"op":"remove","path":"name","value":{"middleName":"Middle"}}"#)),
        Probe::of(Rule::InvisibleCharacter, replace("displayName", r#""Re\u200bnamed""#)),
        Probe::new("key-in-capitals", "has the key `DISPLAYNAME`", put("displayName", "DISPLAYNAME")).breaking(Rule::LetterCase),
        Probe::new("path-after-urn", "has a path that starts with the core URN", replace(&format!("{USER_URN}:displayName"), r#""Renamed""#)).breaking(Rule::PathForm),
        Probe::new("dotted-key", "has no path, and the key `name.givenName`", change(r#"{"op":"replace","value":{"name.givenName":"Renamed"}}"#)).breaking(Rule::PathForm),
        Probe::new("repeated-key", "has `displayName` twice", adding(r#""displayName":"Again""#)).breaking(Rule::RepeatedValue),
        Probe::new("two-primaries", "has two primary emails", replace("emails", &format!("[{},{}]", email("first", true), email("second", true)))).breaking(Rule::RepeatedValue),
        Probe::new("conditional-write", "is a PATCH with an `If-Match` that cannot match", rename().with("if-match", "W/\"$p\"")).breaking(Rule::UnsupportedHeader),
    ]
}
