//! The differences between a directory and a source file. This is the body of the reply to
//! `POST /_emulator/differences`, which the server writes and the command `report` reads.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::file::ExpectedState;
use crate::base::blocking;
use crate::base::text::{counted, quote_some, shell_quote, shorten};
use crate::directory::{self, Directory};
use crate::emulator::journal::redact::Redactor;
use crate::verify::differences::{self, DifferenceKind, StateCheck, StateDifference};
use crate::verify::expectations::{Expectations, GroupNamePattern};
use crate::verify::identities::Identities;
use crate::verify::state::State;
use crate::verify::tally::Tally;

const MAX_LISTED: usize = 1000;
const MAX_MESSAGE_CHARS: usize = 2000;

#[derive(Deserialize, Serialize)]
pub struct StateReport {
    /// How many the file has, without the leavers.
    pub people: usize,
    pub groups: usize,
    /// How many differences there are, which may be more than are listed.
    pub count: usize,
    /// The worst come first.
    pub differences: Vec<ListedDifference>,
    /// Sentences that say what was accepted, and what could not be checked.
    pub unchecked: Vec<String>,
}

#[derive(Deserialize, Serialize)]
pub struct ListedDifference {
    pub kind: String,
    /// The id in the file of the person whom it is about.
    pub person: Option<String>,
    pub group: Option<String>,
    pub message: String,
    pub advice: String,
}

pub async fn compare_state(
    directory: &Directory,
    expected: &ExpectedState,
    expectations: &Expectations,
    redactor: &Redactor,
) -> directory::Result<StateReport> {
    let state = State::read(directory).await?;
    Ok(blocking::run(|| report(&state, expected, expectations, redactor)))
}

fn report(
    state: &State,
    expected: &ExpectedState,
    expectations: &Expectations,
    redactor: &Redactor,
) -> StateReport {
    let ExpectedState { company, has_groups, unknown } = expected;
    let identities = Identities::default();
    let check = StateCheck::new(company, state, &identities, &expectations.group_name);
    let mut found = check.differences(company, &[], *has_groups);
    let pattern = differences::naming_pattern(&check);
    if *has_groups {
        found.extend(differences::unlisted_groups(&check, pattern.as_ref()));
        found.sort_by_key(|difference| difference.kind);
    }
    found.retain(|it| it.person.clone().is_none_or(|person| !unknown.contains(&(person, it.kind))));
    let mut tally = Tally::default();
    let found = tally.without_accepted(found, expectations);

    let clean = |text: &str| shorten(&redactor.text(text), MAX_MESSAGE_CHARS);
    let list = |difference: &StateDifference| ListedDifference {
        kind: json!(difference.kind).as_str().unwrap_or_default().into(),
        person: difference.person.as_deref().map(clean),
        group: difference.group.as_deref().map(clean),
        message: clean(&difference.message),
        advice: clean(&advice(difference.kind, pattern.as_ref())),
    };
    let accepted = tally
        .accepted
        .iter()
        .map(|(known, example)| format!("Accepted {}, such as: {example}", known.name()));
    StateReport {
        people: company.employees().count(),
        groups: company.groups.len(),
        count: found.len(),
        differences: found.iter().take(MAX_LISTED).map(list).collect(),
        unchecked: accepted.chain(unchecked(state, expected)).map(|it| clean(&it)).collect(),
    }
}

fn advice(kind: DifferenceKind, pattern: Option<&GroupNamePattern>) -> String {
    match (kind, pattern) {
        (DifferenceKind::GroupMissing, Some(pattern)) => format!(
            "If the groups are named differently on purpose, add --group-name {}.",
            shell_quote(&pattern.to_string())
        ),
        (DifferenceKind::Stranger, _) => {
            "If that person has left, set active to false. If they have a new userName, send it. Otherwise add them to the file.".into()
        }
        (DifferenceKind::RemovedGroupHasMembers, _) => {
            "If that group has a new name, send it. If it should stay, add it to the file. Otherwise remove its members, or delete it.".into()
        }
        _ => kind.advice().into(),
    }
}

fn unchecked(state: &State, expected: &ExpectedState) -> Vec<String> {
    let mut sentences = Vec::new();
    if !expected.has_groups {
        sentences.push("Groups were not checked, because the file has no key groups.".into());
    }
    for (kind, key) in [
        (DifferenceKind::Email, "email"),
        (DifferenceKind::DisplayName, "displayName"),
        (DifferenceKind::NamePart, "givenName and familyName"),
    ] {
        if let count @ 1.. = expected.unknown.iter().filter(|(_, own)| *own == kind).count() {
            let users = counted(count as u64, "user");
            sentences.push(format!(
                "The file does not have the {key} of {users}, so that was not checked."
            ));
        }
    }
    let leavers = expected.company.people.iter().filter(|person| person.has_left);
    let gone: Vec<&String> =
        leavers.map(|it| &it.user_name).filter(|name| state.user_named(name).is_none()).collect();
    if !gone.is_empty() {
        sentences.push(format!(
            "No user has the userName of these leavers, who may have been deleted, renamed or never sent: {}.",
            quote_some(gone)
        ));
    }
    sentences
}
