//! Why a client tries to create what exists already, for the rules `blind-retry` and
//! `unread-pages`.
//!
//! A correct client may also run into a conflict, but it then looks the resource up. So a note
//! about a refused create is provisional, and is withdrawn by that lookup.

use std::sync::Arc;

use hashlink::LruCache;

use super::pages::PartialReads;
use super::{Note, Observer, REMEMBERED, RequestSummary, subjects};
use crate::directory::{Conflict, Effect, Subject};
use crate::rules::Rule;

/// The key of both tables is the client with the path of the resource.
pub struct Creates {
    /// The creates that were stored, but whose replies a fault kept from the client.
    lost_replies: LruCache<u64, Arc<RequestSummary>>,
    notes: LruCache<u64, Note>,
}

impl Default for Creates {
    fn default() -> Self {
        Self { lost_replies: LruCache::new(REMEMBERED), notes: LruCache::new(REMEMBERED) }
    }
}

impl Creates {
    /// Records that the client knows the resource at `path`, and those that it is below.
    pub fn resource_addressed(&mut self, observer: &Observer, path: &str) {
        // No resource has a longer path than a team, which has four segments.
        let ends = path.match_indices('/').skip(1).map(|(index, _)| index).chain([path.len()]);
        for end in ends.take(4) {
            self.found(observer, subjects::key(&path[..end]));
        }
    }

    pub fn resources_read(&mut self, observer: &Observer, items: &[u64]) {
        for item in items {
            self.found(observer, *item);
        }
    }

    fn found(&mut self, observer: &Observer, item: u64) {
        if !self.lost_replies.is_empty() || !self.notes.is_empty() {
            let key = observer.key(item);
            self.lost_replies.remove(&key);
            self.notes.remove(&key);
        }
    }

    pub fn create_refused(
        &mut self,
        observer: &Observer,
        Conflict { holder: existing, external_id, .. }: &Conflict,
        pages: &PartialReads,
    ) {
        if let Some((rule, cause, earlier)) =
            self.explain(observer, existing, external_id.as_deref(), pages)
        {
            let message = format!(
                "{cause} This request tried to create {}, and was refused as a duplicate. The \
                 client has not looked that resource up since.",
                subjects::describe(existing)
            );
            let note = observer.suspect(rule, &message, earlier);
            self.notes.insert(key(observer, existing), note);
        }
    }

    pub fn written(&mut self, observer: &Observer, effect: &Effect, pages: &PartialReads) {
        match effect {
            Effect::Created { subject, namesake, .. } => {
                if let Some(existing) = namesake
                    && let Some((rule, cause, earlier)) =
                        self.explain(observer, existing, subject.external_id(), pages)
                {
                    let name = subjects::describe(existing);
                    let result =
                        format!("This request created {name} again, so there are two now.");
                    observer.report(rule, format!("{cause} {result}"), Some(earlier));
                }
                if observer.request.has_lost_reply() {
                    self.lost_replies.insert(key(observer, subject), observer.request.clone());
                }
            }
            Effect::Unchanged { subject, member: Some(member) } => {
                let list = subjects::member_list(subject);
                let path = subjects::member_path(&list, member);
                if let Some((cause, earlier)) = pages.missed(observer, &list, &path) {
                    let message = format!(
                        "{cause} This request tried to add {} to {}, but they were on a page that \
                         it did not read.",
                        subjects::describe_member(member),
                        subjects::describe(subject)
                    );
                    observer.report(Rule::UnreadPages, message, Some(earlier));
                }
            }
            _ => {}
        }
    }

    /// Returns the rule, the sentences and the request that explain why the client did not know of
    /// `existing`. `external_id` is the one that it asks for now.
    fn explain<'a>(
        &'a self,
        observer: &Observer,
        existing: &Subject,
        external_id: Option<&str>,
        pages: &'a PartialReads,
    ) -> Option<(Rule, String, &'a RequestSummary)> {
        let path = subjects::path(existing);
        let name = subjects::describe(existing);
        // A retry counts even with another externalId, since a client may make one up for each try.
        if let Some(first) = self.lost_replies.peek(&key(observer, existing))
            && first.has_lost_reply()
        {
            let cause = format!(
                "The client created {name} with {first}, but the reply was lost to an injected fault."
            );
            return Some((Rule::BlindRetry, cause, first));
        }
        if !subjects::may_be_same(existing.external_id(), external_id) {
            return None;
        }
        let (cause, last_page) = pages.missed(observer, &subjects::list(existing), &path)?;
        Some((
            Rule::UnreadPages,
            format!("{cause} One of the pages that it did not read lists {name}."),
            last_page,
        ))
    }

    pub fn provisional(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().map(|(_, note)| note)
    }

    pub fn drop_notes(&mut self) {
        self.notes.clear();
    }

    pub fn forget_lost_replies(&mut self) {
        self.lost_replies.clear();
    }
}

fn key(observer: &Observer, subject: &Subject) -> u64 {
    observer.key(subjects::key(subjects::path(subject)))
}
