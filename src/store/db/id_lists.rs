//! A cache of the ids of the lists that clients are paging through.
//!
//! The REST API pages by number, and each page links to the last one. So each page needs the order
//! and the length of the whole list. For an organization's members that means merging all of its
//! teams and groups, and to do that for every page would take quadratic time. GraphQL's cursors have
//! the same problem.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use super::sql::Sql;

const MAX_LISTS: usize = 8;

/// A cache of the results of statements that select ids.
///
/// A result is used only at the `instance.revision` at which it was read. Every write, by any
/// replica, raises that number, so a stale result is never used. A client that writes between its
/// pages therefore still pays for the whole list on each page.
#[derive(Default)]
pub struct IdLists(Mutex<VecDeque<IdList>>);

struct IdList {
    statement: Sql,
    revision: i64,
    ids: Arc<[i64]>,
}

impl IdLists {
    pub fn get(&self, statement: &Sql, revision: i64) -> Option<Arc<[i64]>> {
        let lists = self.0.lock();
        let found =
            lists.iter().find(|list| list.revision == revision && list.statement == *statement);
        found.map(|list| list.ids.clone())
    }

    /// Keeps the ids and returns them. Lists of other revisions are dropped.
    pub fn insert(&self, statement: Sql, revision: i64, ids: Vec<i64>) -> Arc<[i64]> {
        let ids: Arc<[i64]> = ids.into();
        let mut lists = self.0.lock();
        lists.retain(|list| list.revision == revision);
        lists.truncate(MAX_LISTS - 1);
        lists.push_front(IdList { statement, revision, ids: ids.clone() });
        ids
    }
}
