//! What can be wrong with linking one team.

use std::collections::BTreeSet;

use ring::digest::{SHA256, digest};

use super::existing::ExistingTeam;
use crate::base::text::{counted, excerpt, hex};
use crate::rehearsal::input::Group;
use crate::rehearsal::problem::{LongList, Problem, ProblemKind, some_of};
use crate::rehearsal::report::TeamResult;

pub const NAMED: usize = 10;

/// Returns the problems of linking a team whose name or link means one of these groups.
pub fn link_problems(candidates: &[&Group]) -> Vec<Problem> {
    let [group] = candidates else {
        let names = some_of(
            candidates.iter().map(|it| if it.id.is_empty() { &it.name[..] } else { &it.id }),
            NAMED,
            candidates.len(),
        );
        let problem = ProblemKind::BadLink.because(
            format!("Several groups have its name. Their ids or names are {names}."),
            "Choose one with --link.",
        );
        return Vec::from_iter((!candidates.is_empty()).then_some(problem));
    };
    let name = excerpt(&group.name);
    let mut problems = Vec::new();
    let export =
        "Export the members of that group on their own, and give the file as --groups NAME=FILE.";
    if !group.lists_members {
        problems.push(ProblemKind::CutOff.because(
            format!("The file does not say who is in the group {name}, so nothing is predicted."),
            export,
        ));
    }
    if group.looks_cut_off {
        problems.push(ProblemKind::CutOff.because(
            format!("The group {name} has exactly 20 members, where Graph's $expand stops."),
            export,
        ));
    }
    if group.is_not_linkable {
        problems.push(ProblemKind::BadLink.because(
            format!("The group {name} is not a security group."),
            "Entra ID can link only security groups, so use one of those.",
        ));
    }
    let nested: BTreeSet<&str> = group.nested.iter().map(String::as_str).collect();
    if !nested.is_empty() {
        let evidence = format!(
            "The group {name} contains {}, whose members are not counted.",
            some_of(nested.iter().copied(), NAMED, nested.len())
        );
        problems.push(ProblemKind::NestedGroup.because(
            evidence,
            "A provider is assumed to send only direct members, as Entra ID does. Add those people to the group directly.",
        ));
    }
    problems
}

/// Returns the problems for which GHES would refuse to link the team to any group.
pub fn refusals(team: &ExistingTeam) -> Vec<Problem> {
    let mut problems = Vec::new();
    if team.is_unknown {
        problems.push(ProblemKind::BadLink.because(
            "--link names this team, but the file of teams does not have it.",
            "Check its spelling. If it is a new team, add a row for it with an empty login.",
        ));
    }
    if let Some(nesting) = team.nesting() {
        let advice = "GHES links no team that has a parent or a child. Undo the nesting, or leave the team unlinked.";
        problems.push(ProblemKind::BadLink.because(nesting, advice));
    } else if let hidden @ 1.. = team.hidden_members() {
        problems.push(ProblemKind::HiddenMembers.because(
            format!("It counts {} more than it lists.", counted(hidden as u64, "member")),
            "The API's lists leave out suspended members. Remove them from the team, or GHES may refuse the link.",
        ));
    }
    problems
}

pub fn grows_sharply(before: usize, after: usize) -> bool {
    after >= 2 * before && after >= before + 2
}

/// Returns the problem of a link that rests only on an equal name, if it looks wrong. The group's
/// name matches a team in each of `organizations`.
pub fn guess(
    result: &TeamResult,
    organizations: &BTreeSet<&str>,
    better: Option<&Group>,
) -> Option<Problem> {
    let TeamResult { keeps, gains, loses, group, .. } = result;
    let before = keeps.len() + loses.len();
    let after = keeps.len() + gains.len();
    let mut facts = Vec::new();
    if keeps.is_empty() && before + after > 0 {
        facts.push("It keeps nobody.".into());
    }
    if grows_sharply(before, after) {
        facts.push(format!("It grows from {} to {after}.", counted(before as u64, "member")));
    }
    if organizations.len() > 1 {
        let names = some_of(organizations.iter().copied(), NAMED, organizations.len());
        facts.push(format!("That name matches a team in each of {names}."));
    }
    if facts.is_empty() {
        return None;
    }
    let evidence = format!("Only its name links it to {}. {}", excerpt((*group)?), facts.join(" "));
    let hint = better.map(|group| format!("The group {} fits its members. ", excerpt(&group.name)));
    let advice = format!("{}Choose its group with --link.", hint.unwrap_or_default());
    Some(ProblemKind::GuessedLink.because(evidence, advice))
}

pub fn loss(TeamResult { group, loses, .. }: &TeamResult) -> Option<Problem> {
    if loses.is_empty() {
        return None;
    }
    let facts = format!(
        "Linking it to {} removes {}: {}",
        excerpt((*group)?),
        counted(loses.len() as u64, "member"),
        some_of(loses.iter().map(String::as_str), NAMED, loses.len())
    );
    let advice =
        "Add those who should stay to the group, and make sure that they adopt their accounts.";
    if loses.len() <= NAMED {
        return Some(ProblemKind::LosesAccess.because(format!("{facts}."), advice));
    }
    // The checksum makes an accepted loss come back when somebody else is among the rest.
    let checksum = hex(digest(&SHA256, loses.join(",").as_bytes()).as_ref().iter().take(4));
    Some(Problem {
        long_list: Some(LongList { evidence: format!("{facts}."), names: loses.clone() }),
        ..ProblemKind::LosesAccess.because(format!("{facts} (checksum {checksum})."), advice)
    })
}
