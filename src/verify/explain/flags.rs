//! The flags that get a connector past a failure, so that its other bugs come to light.

use crate::base::text::shell_quote;
use crate::emulator::journal::FindingCount;
use crate::rules::Rule;
use crate::verify::differences::{DifferenceKind, StateDifference};
use crate::verify::expectations::KnownDifference;
use crate::verify::playthrough::Playthrough;

/// Breaking these leaves somebody with the wrong account or access, so allowing them is never advised.
/// The same goes for the notes.
const NEVER_ADVISED: [Rule; 5] = [
    Rule::InactiveExternalId,
    Rule::UnknownMember,
    Rule::MemberIdentifier,
    Rule::DuplicateGroupName,
    Rule::ReadOnlyAttribute,
];

/// Returns nothing unless each part of the failure has a flag that is safe to advise.
pub fn to_get_past(played: &Playthrough) -> Vec<String> {
    sorted(all_flags(played).unwrap_or_default())
}

/// Returns nothing unless it is safe to advise allowing each of the findings.
pub fn to_allow(findings: &[FindingCount]) -> Vec<String> {
    let flags: Option<_> = findings.iter().map(|it| for_rule(it.example.rule)).collect();
    sorted(flags.unwrap_or_default())
}

fn sorted(mut flags: Vec<String>) -> Vec<String> {
    flags.sort();
    flags.dedup();
    flags
}

fn all_flags(played: &Playthrough) -> Option<Vec<String>> {
    let record = &played.record;
    let has_denied_rule = played.findings.iter().any(FindingCount::is_denied);
    let is_unsafe =
        record.has_harm() || record.differences.iter().any(|it| it.kind.is_mistaken_identity());
    if is_unsafe || (record.has_unexpected_exit() && !has_denied_rule) {
        return None;
    }
    let mut flags = Vec::new();
    if has_denied_rule {
        // The differences then show only what the refusals have left undone. An attribute that a
        // create lacked will be missing once it is let through.
        for finding in played.requests().flat_map(|request| &request.findings) {
            match (finding.rule, finding.location.as_str()) {
                (Rule::MissingAttribute, "emails") => flags.push(accept(KnownDifference::Email)),
                (Rule::MissingAttribute, "displayName") => {
                    flags.push(accept(KnownDifference::DisplayName))
                }
                _ => {}
            }
        }
    } else {
        for difference in &record.differences {
            flags.push(for_difference(played, difference)?);
        }
    }
    if record.needless_writes().next().is_some() {
        flags.push(accept(KnownDifference::NeedlessWrites));
    }
    for counted in &played.findings {
        flags.push(for_rule(counted.example.rule)?);
    }
    Some(flags)
}

fn for_difference(played: &Playthrough, difference: &StateDifference) -> Option<String> {
    if let (DifferenceKind::GroupMissing, Some(pattern)) =
        (difference.kind, &played.record.group_name)
    {
        return Some(format!("--group-name {}", shell_quote(&pattern.to_string())));
    }
    let known = difference.kind.known_as()?;
    // What a connector has done right even once is no habit of it, but a bug.
    let has_done_it = played.records().any(|record| match known {
        KnownDifference::Groups => !record.state.groups().is_empty(),
        KnownDifference::Members => record.state.has_members(),
        KnownDifference::Roles => record.state.users().iter().any(|it| it.account.site_admin),
        _ => false,
    });
    (!has_done_it).then(|| accept(known))
}

fn for_rule(rule: Rule) -> Option<String> {
    match rule {
        Rule::NeedlessWrites => Some(accept(KnownDifference::NeedlessWrites)),
        _ if rule.is_note() || NEVER_ADVISED.contains(&rule) => None,
        _ => Some(format!("--allow {}", rule.name())),
    }
}

fn accept(known: KnownDifference) -> String {
    format!("--accept {}", known.name())
}
