//! What a client has deleted, for the rule `deleted-and-recreated`.

use std::sync::Arc;

use hashlink::LruCache;

use super::{Observer, REMEMBERED, RequestSummary, subjects};
use crate::base::text::{fold, quote};
use crate::directory::{Effect, Subject};
use crate::rules::Rule;

/// Each deletion is stored under its name, and under its `externalId` if it has one.
pub struct Deletions(LruCache<u64, Arc<Deletion>>);

struct Deletion {
    request: Arc<RequestSummary>,
    keys: Keys,
    /// The sentences that say what the deletion cost.
    loss: String,
}

#[derive(Clone, Copy)]
struct Keys {
    name: u64,
    external_id: Option<u64>,
}

impl Keys {
    fn of(observer: &Observer, subject: &Subject) -> Self {
        let list = subjects::list(subject);
        Self {
            name: observer.key((&list, "name", fold(&subjects::name(subject)))),
            external_id: subject.external_id().map(|id| observer.key((&list, "externalId", id))),
        }
    }

    fn all(self) -> impl Iterator<Item = u64> {
        self.external_id.into_iter().chain([self.name])
    }
}

impl Default for Deletions {
    fn default() -> Self {
        Self(LruCache::new(2 * REMEMBERED))
    }
}

impl Deletions {
    pub fn written(&mut self, observer: &Observer, effect: &Effect) {
        match effect {
            Effect::Deleted { subject, unlinked_teams, .. } => {
                let request = observer.request.clone();
                let keys = Keys::of(observer, subject);
                let loss = describe_loss(subject, unlinked_teams);
                let deletion = Arc::new(Deletion { request, keys, loss });
                for key in keys.all() {
                    self.0.insert(key, deletion.clone());
                }
            }
            Effect::Created { subject, .. } if !self.0.is_empty() => {
                if let Some(deletion) = self.take(Keys::of(observer, subject)) {
                    let Deletion { request, loss, .. } = &*deletion;
                    let message = format!(
                        "This request creates {}, which the client deleted with {request}. {loss}",
                        subjects::describe(subject)
                    );
                    observer.report(Rule::DeletedAndRecreated, message, Some(request));
                }
            }
            _ => {}
        }
    }

    /// Removes and returns the deletion of the same resource. A name decides only if one side has
    /// no `externalId`, because a namesake may well get the name of somebody who has left.
    fn take(&mut self, created: Keys) -> Option<Arc<Deletion>> {
        let is_same = |deletion: &&Arc<Deletion>| {
            subjects::may_be_same(deletion.keys.external_id, created.external_id)
        };
        let deletion = created.all().filter_map(|key| self.0.peek(&key)).find(is_same)?.clone();
        for key in deletion.keys.all() {
            self.0.remove(&key);
        }
        Some(deletion)
    }
}

fn describe_loss(subject: &Subject, unlinked_teams: &[Subject]) -> String {
    match (subject, unlinked_teams) {
        (Subject::User { login, .. }, _) => format!(
            "They get a new, empty account, and their old account {} is lost for good. Setting \
             `active: false` instead would have kept it, with their repositories.",
            quote(login)
        ),
        (Subject::LocalAccount { .. }, _) => "It is a new, empty account. Suspending the old one \
             instead would have kept its repositories and memberships."
            .into(),
        (Subject::Group { .. }, []) => "It is a new group with a new id, so any team that is \
             linked to the old one on GHES loses its link and its members."
            .into(),
        (Subject::Group { .. }, [first, others @ ..]) => {
            let others = match others.len() {
                0 => String::new(),
                count => format!(" and from {count} more"),
            };
            format!(
                "The old group was unlinked from {}{others}, and its members were removed there. \
                 The new group is linked to no team.",
                subjects::describe(first)
            )
        }
        (Subject::Team { .. } | Subject::Organization { .. }, _) => "It is a new team, without \
             the old one's members, child teams, group link and access to repositories."
            .into(),
    }
}
