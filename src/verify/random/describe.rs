//! Generated steps, told in plain words.

use crate::base::text::quote;
use crate::verify::company::Company;
use crate::verify::edit::Edit;
use crate::verify::scenario::Step;

/// Makes a step of each list of edits, and leaves out the edits that would have no effect.
pub fn steps(history: &[Vec<Edit>]) -> Vec<Step> {
    let mut company = Company::default();
    let mut steps = Vec::new();
    for planned in history {
        let mut edits = Vec::new();
        let mut sentences = Vec::new();
        for edit in planned {
            let before = company.clone();
            if company.apply(*edit).is_some() && company != before {
                edits.push(*edit);
                sentences.extend(sentence(*edit, &before, &company));
            }
        }
        if planned.is_empty() {
            steps.push(Step { what: "Nothing changes".into(), edits, fault: None });
        } else if !edits.is_empty() {
            steps.push(Step { what: sentences.join(". "), edits, fault: None });
        }
    }
    steps
}

fn sentence(edit: Edit, before: &Company, after: &Company) -> Option<String> {
    let person = edit.person().and_then(|handle| after.person(handle));
    // Two people may have the same name.
    let who = person.map(|it| format!("{} ({})", it.given_name, it.id)).unwrap_or_default();
    let group = edit.group().and_then(|handle| before.group(handle).or(after.group(handle)));
    let group = group.map(|it| it.name.as_str()).unwrap_or_default();
    Some(match edit {
        Edit::Join(..) => format!("{} ({}) is hired", person?.display_name(), person?.id),
        Edit::Leave(_) => format!("{who} leaves"),
        Edit::Rehire(_) => format!("{who} is hired again"),
        Edit::SetFamilyName(_, name) => format!("{who} gets the family name {name}"),
        Edit::SetDisplayName(_, name) => format!("{who} goes by {name}"),
        Edit::SetUserName(..) | Edit::RestyleUserName(..) => {
            format!("{who} gets the userName {}", quote(&person?.user_name))
        }
        Edit::SetEmail(..) | Edit::RestyleEmail(..) => {
            format!("{who} gets the email {}", quote(&person?.email))
        }
        Edit::Refused(_) => "GHES refuses that userName".into(),
        Edit::SetAdmin(_, true) => format!("{who} becomes an administrator"),
        Edit::SetAdmin(_, false) => format!("{who} is no longer an administrator"),
        Edit::AddGroup(..) => format!("The group {group} is added"),
        Edit::AddMember(..) => format!("{who} joins {group}"),
        Edit::RemoveMember(..) => format!("{who} leaves {group}"),
        Edit::RenameGroup(_, name) => format!("The group {group} is renamed to {name}"),
        Edit::RemoveGroup(_) => format!("The group {group} is removed"),
        _ => return None,
    })
}
