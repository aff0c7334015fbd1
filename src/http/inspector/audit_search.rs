//! The text in the audit log's search box, in which a word without a qualifier stands for a person,
//! an organization or an action.

use maud::{Markup, html};

use super::error::PageError;
use super::viewer::Viewer;
use super::widgets;
use crate::base::paging::Window;
use crate::base::text::{fold, quote, same_folded};
use crate::directory::{Directory, search_syntax};
use crate::emulator::Sandbox;
use crate::model::{AccountKind, Action, AuditQuery, HistoryOf};

/// This many of a former account's newest events are read to find its SCIM id.
const EVENTS_FOR_ID: Window = Window { offset: 0, limit: 1000 };
const NOBODY: HistoryOf = HistoryOf::Person { account_id: None, scim_id: None };

#[derive(Default)]
pub struct Interpretation<'a> {
    pub query: AuditQuery,
    /// A sentence for each person, which says whose events are shown.
    pub remarks: Vec<Markup>,
    /// The words that name nobody, but may be parts of a name.
    pub unknown: Vec<&'a str>,
}

/// The inner error says why the text is not valid.
pub async fn interpret<'a>(
    sandbox: &Sandbox,
    viewer: &Viewer,
    typed: &'a str,
) -> Result<Result<Interpretation<'a>, String>, PageError> {
    let directory = &sandbox.directory;
    let mut found = Interpretation::default();
    let mut terms = Vec::new();
    for (index, word) in search_syntax::split(typed).enumerate() {
        if index == search_syntax::MAX_TERMS {
            return Ok(Err(format!("The search has more than {index} terms.")));
        }
        if word.contains(':') {
            terms.push(word.to_owned());
            continue;
        }
        match directory.account_known_as(word).await? {
            Some(it) if it.account.kind == AccountKind::Organization => {
                terms.push(format!("org:{word}"))
            }
            Some(person) => {
                found.remarks.push(html! {
                    "These are events of " (widgets::person(viewer, &person)) ", under every login that they have had."
                });
                let account_id = Some(person.account.id);
                found
                    .query
                    .subjects
                    .push(HistoryOf::Person { account_id, scim_id: person.scim_id });
            }
            None if Action::any_matches(&fold(word.trim_end_matches(".*"))) => {
                terms.push(format!("action:{word}"))
            }
            None if word.contains('@') || !word.contains('.') => {
                found.add_stranger(directory, viewer, word).await?
            }
            None => {
                let word = quote(word);
                return Ok(Err(format!(
                    "{word} is not a login, an email, or an action that is logged here."
                )));
            }
        }
    }
    Ok(match search_syntax::read(&terms.join(" "), sandbox.platform()) {
        Ok(query) => {
            found.query = AuditQuery { subjects: found.query.subjects, ..query };
            Ok(found)
        }
        Err(error) => Err(error.about("The search")),
    })
}

impl<'a> Interpretation<'a> {
    /// Adds a login or an address that nobody has now. It may be that of somebody who was renamed
    /// or deleted.
    async fn add_stranger(
        &mut self,
        directory: &Directory,
        viewer: &Viewer,
        word: &'a str,
    ) -> Result<(), PageError> {
        let (kind, login, name) = match word.split_once('@') {
            Some((mailbox, _)) => ("address", directory.login_for(word), mailbox),
            None => ("login", None, word),
        };
        let login = login.as_deref().unwrap_or(word);
        let former = directory.former_holder(login).await?;
        let holder = match (directory.login_holder(login).await?, former) {
            // Somebody who is still here has their real address on record, so this one is mistyped.
            (None, Some(id)) if word.contains('@') => {
                let people = directory.linked_accounts(&[id]).await?;
                people
                    .into_iter()
                    .find(|it| it.account.email.as_ref().is_some_and(|own| has_mailbox(own, name)))
            }
            (holder, _) => holder,
        };
        if let Some(holder) = holder {
            self.remarks.push(html! {
                "Nobody has the address " code { (word) } ". Did you mean " (widgets::person(viewer, &holder)) "?"
            });
            self.query.subjects.push(NOBODY);
        } else if let Some(id) = former {
            let account_id = Some(id);
            let of_account = HistoryOf::Person { account_id, scim_id: None };
            let events = directory.history(&of_account, EVENTS_FOR_ID).await?;
            let scim_id = events.iter().find_map(|it| it.text("scim_user_id")).map(Into::into);
            self.remarks.push(html! {
                "Nobody has the " (kind) " " code { (word) } ". These are events of "
                a href=(viewer.href(format_args!("accounts/{id}"))) { "the person who last had the login" } " " code { (login) } "."
            });
            self.query.subjects.push(HistoryOf::Person { account_id, scim_id });
        } else {
            self.remarks.push(
                html! { "Nobody has the " (kind) " " code { (word.trim_end_matches(',')) } "." },
            );
            self.unknown.push(name);
            self.query.subjects.push(NOBODY);
        }
        Ok(())
    }
}

fn has_mailbox(address: &str, mailbox: &str) -> bool {
    address.split_once('@').is_some_and(|(own, _)| same_folded(own, mailbox))
}
