//! Lists that a client has read only in part, for the rule `unread-pages`.

use std::collections::HashSet;
use std::sync::Arc;

use hashlink::LruCache;

use super::{ClientId, Observer, RequestSummary, subjects};
use crate::directory::{Effect, Subject};
use crate::emulator::activity::PageRead;

const MAX_READS: usize = 32;
/// All reads together remember this many resources. Beyond that, the oldest read is forgotten.
const MAX_KNOWN: usize = 20_000;

/// Each client's latest read of each list, unless that read was complete.
pub struct PartialReads(LruCache<(ClientId, String), PartialRead>);

struct PartialRead {
    /// The hashed paths of what was on the pages, and of what was found or written since.
    known: HashSet<u64>,
    items_read: i64,
    has_first_page: bool,
    total: Option<i64>,
    last_page: Arc<RequestSummary>,
}

impl Default for PartialReads {
    fn default() -> Self {
        Self(LruCache::new(MAX_READS))
    }
}

impl PartialReads {
    pub fn page_read(&mut self, observer: &Observer, page: &PageRead) {
        // A page without items only asks for the total, or is past the end.
        if page.items.is_empty() {
            return;
        }
        let client = observer.request.client;
        let list = if page.is_connection_test() { None } else { page.list.clone() };
        let Some(list) = list else {
            // The client has seen these, so it need not read their pages.
            for (_, read) in self.0.iter_mut().filter(|((own, _), _)| *own == client) {
                read.known.extend(&page.items);
            }
            return self.enforce_limit();
        };
        let key = (client, list);
        // Pages may come in any order, so it takes a second first page to start a new read.
        let earlier = self.0.remove(&key).filter(|read| !(page.is_first && read.has_first_page));
        let last_page = observer.request.clone();
        let mut read = match earlier {
            Some(read) => PartialRead { total: page.total, last_page, ..read },
            None => PartialRead {
                known: HashSet::new(),
                items_read: 0,
                has_first_page: false,
                total: page.total,
                last_page,
            },
        };
        read.has_first_page |= page.is_first;
        for item in &page.items {
            read.items_read += i64::from(read.known.insert(*item));
        }
        if page.total.is_none_or(|total| read.items_read < total) {
            self.0.insert(key, read);
            self.enforce_limit();
        }
    }

    /// Records what came into a list after it was read. That was on no page, read or unread.
    pub fn written(&mut self, effect: &Effect) {
        if self.0.is_empty() {
            return;
        }
        match effect {
            Effect::Created { subject, .. } => {
                self.add_known(&subjects::list(subject), [subjects::path(subject)]);
            }
            Effect::Updated { subject, members, .. } => {
                let mut lists = vec![subjects::member_list(subject)];
                if let Subject::Team { organization_id, organization: login, .. } = subject {
                    // A team that is renamed gets a new path, and its members join its organization.
                    self.add_known(&subjects::list(subject), [subjects::path(subject)]);
                    lists.push(subjects::member_list(&Subject::Organization {
                        account_id: *organization_id,
                        login: login.clone(),
                    }));
                }
                for list in &lists {
                    let added = members.added.iter();
                    self.add_known(list, added.map(|member| subjects::member_path(list, member)));
                }
            }
            Effect::Unchanged { .. } | Effect::Deleted { .. } => {}
        }
    }

    /// If the client's last read of `list` left out the resource at `path`, returns the sentence
    /// that says so, and the last page that it read.
    pub fn missed(
        &self,
        observer: &Observer,
        list: &str,
        path: &str,
    ) -> Option<(String, &RequestSummary)> {
        let read = self.0.peek(&(observer.request.client, list.to_owned()))?;
        let PartialRead { known, items_read, total, last_page, .. } = read;
        let of_total = total.map(|total| format!(" of the {total}")).unwrap_or_default();
        (!known.contains(&subjects::key(path))).then(|| {
            let cause = format!(
                "The client read {items_read}{of_total} in {list}, and stopped after {last_page}."
            );
            (cause, &**last_page)
        })
    }

    fn add_known(&mut self, list: &str, paths: impl IntoIterator<Item = String> + Clone) {
        for (_, read) in self.0.iter_mut().filter(|((_, own), _)| own == list) {
            read.known.extend(paths.clone().into_iter().map(subjects::key));
        }
        self.enforce_limit();
    }

    fn enforce_limit(&mut self) {
        while self.0.iter().map(|(_, read)| read.known.len()).sum::<usize>() > MAX_KNOWN {
            self.0.remove_lru();
        }
    }
}
