//! The probes of the group `eng`, whose members are `ada` and `ben`.

use crate::compare::probe::Fixture::{Ben, Eng};
use crate::compare::probe::{Probe, ProbeStep, Tunable, Watch, group};
use crate::rules::Rule;

pub fn members(op: &str, value: &str) -> ProbeStep {
    ProbeStep::patch(Eng, &format!(r#"{{"op":"{op}","path":"members","value":{value}}}"#))
}

pub const BEN: &str = r#"[{"value":"$ben"}]"#;

#[rustfmt::skip]
pub fn all() -> Vec<Probe> {
    let remove = |path: &str| ProbeStep::patch(Eng, &format!(r#"{{"op":"remove","path":"{path}"}}"#));
    let remove_by = |name, about, value| Probe::new(name, about, members("remove", BEN).but("$ben", value)).breaking(Rule::MemberIdentifier);
    let patches = [
        Probe::new("remove-member", "removes one member of two", members("remove", BEN)),
        Probe::new("remove-all-members", "is a `remove` on `members` without a value", remove("members")),
        Probe::new("present-member", "adds a member who is present", members("add", BEN)),
        Probe::new("absent-member", "removes a member who has left", members("remove", BEN)).after(members("remove", BEN)),
        Probe::new("member-order", "adds the older user last", members("add", r#"[{"value":"$ada"}]"#)).after(members("replace", BEN)),
        Probe::new("members-as-text", "has its list of members as a string", members("add", r#""[{\"value\":\"$ben\"}]""#)),
        Probe::new("null-members", "replaces `members` with `null`", members("replace", "null")).breaking(Rule::NullValue),
        Probe::new("group-as-member", "adds a group as a member", members("add", r#"[{"value":"$eng"}]"#)).breaking(Rule::UnknownMember),
        Probe::of(Rule::UnknownMember, members("add", r#"[{"value":"$p-nobody"}]"#)),
        Probe::of(Rule::FilteredMemberPath, remove(r#"members[value eq \"$ben\"]"#)),
        Probe::of(Rule::MemberIdentifier, members("remove", r#"[{"value":"$p-ben-id"}]"#)),
        remove_by("member-by-name", "removes a member by their `userName`", "$p-ben@example.com"),
        remove_by("member-by-email", "removes a member by their email", "$p-ben-mail@example.com"),
        remove_by("member-by-login", "removes a member by their login", "$p-ben"),
        Probe::new("misspelt-value", "is a `remove` on `members` with `values` for `value`", members("remove", BEN).but("value", "values")).breaking(Rule::UnknownAttribute),
        Probe::new("negated-selector", "removes the members who lack an unknown attribute", remove(r#"members[colour ne \"red\"]"#)).breaking(Rule::FilteredMemberPath),
    ];
    let others = [
        Probe::new("create-group", "creates a group", ProbeStep::new("POST", "Groups", Eng.body())).making(Eng),
        Probe::new("read-group", "reads a group", ProbeStep::get(Eng.path())).watching(Watch::Shape),
        Probe::new("group-in-capitals", "filters on a group's name in capitals", ProbeStep::find("Groups", r#"displayName eq "$P-ENG""#)).reading(Eng),
        Probe::new("written-groups", "is a PUT of a user with a group that they are not in", ProbeStep::put(Ben).but(r#""active""#, r#""groups":[{"value":"$eng"}],"active""#)).after(members("remove", BEN)).breaking(Rule::ReadOnlyAttribute),
        Probe::of(Rule::DuplicateGroupName, ProbeStep::new("POST", "Groups", group("new", "[]")).but(r#""$p-new""#, r#""$p-eng""#)).reading(Eng),
    ];
    others.into_iter().chain(patches.map(|probe| probe.set_by(Tunable::PatchReplyLimit))).collect()
}
