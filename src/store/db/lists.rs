//! Reading a list by pages.

use std::sync::Arc;

use super::session::{ReadRow, Session};
use super::sql::{Arg, Sql, sql};
use crate::base::paging::{Page, Slice, Sliced, Window};
use crate::store::error::Result;

impl Session {
    /// Reads a page with `statement`. It runs `count` only if the page does not show where the
    /// list ends.
    pub(in crate::store) async fn page<T>(
        &mut self,
        statement: Sql,
        read: ReadRow<T>,
        count: Sql,
        window: Window,
    ) -> Result<Page<T>> {
        let items = self.all(statement, read).await?;
        let length = items.len() as i64;
        let is_last = length < window.limit && (length > 0 || window.offset == 0);
        let total = if is_last { window.offset + length } else { self.number(count).await? };
        Ok(Page { total, items })
    }

    /// Reads a page of the ids that `list` selects. `order` is its `ORDER BY` clause.
    pub(in crate::store) async fn page_of_ids(
        &mut self,
        list: Sql,
        order: &'static str,
        window: Window,
    ) -> Result<Page<i64>> {
        let ordered = list.clone().push(order);
        // Most clients read only the first page, which is not worth loading the whole list for.
        if window.offset == 0 || self.id_lists.is_none() {
            let count = sql!("SELECT count(*) FROM (").append(list).push(") AS list");
            return self.page(ordered.window(window), |row| row.take(), count, window).await;
        }
        let ids = self.cached_ids(ordered).await?;
        Ok(Page { total: ids.len() as i64, items: window.of(ids.iter()).copied().collect() })
    }

    /// Reads a slice of the ids in `list`, which must select the columns `id` and `sort_key`. The
    /// session must be a consistent one.
    pub(in crate::store) async fn slice_of_ids<K: Clone + Into<Arg>>(
        &mut self,
        list: Sql,
        slice: &Slice<K>,
    ) -> Result<Sliced<i64>> {
        let from = sql!(" FROM (").append(list).push(") AS list WHERE 1 = 1");
        let count = sql!("SELECT count(*)").append(from.clone());
        let total = match (slice.with_total, slice.has_cursor()) {
            (false, _) => None,
            (true, false) => self.memoized(count).await?.first().copied(),
            (true, true) => self.cached_ids(count).await?.first().copied(),
        };
        let mut statement = sql!("SELECT id").append(from);
        for (test, key) in
            [(" AND sort_key > ?", &slice.after), (" AND sort_key < ?", &slice.before)]
        {
            if let Some(key) = key {
                statement = statement.push(test).bind(key.clone());
            }
        }
        let order = if slice.from_end { " ORDER BY sort_key DESC" } else { " ORDER BY sort_key" };
        let statement = statement.push(order).limit(slice.size as i64 + 1);
        let mut items = self.memoized(statement).await?;
        let has_more = items.len() > slice.size;
        items.truncate(slice.size);
        if slice.from_end {
            items.reverse();
        }
        Ok(Sliced { items, has_more, total })
    }

    /// Returns the ids that a statement selects, from the cache if nothing has been written since.
    pub(in crate::store) async fn cached_ids(&mut self, statement: Sql) -> Result<Arc<[i64]>> {
        let Some(id_lists) = self.id_lists.clone() else {
            return Ok(self.numbers(statement).await?.into());
        };
        let revision = self.number(sql!("SELECT revision FROM instance")).await?;
        if let Some(ids) = id_lists.get(&statement, revision) {
            return Ok(ids);
        }
        let ids = self.numbers(statement.clone()).await?;
        Ok(id_lists.insert(statement, revision, ids))
    }

    /// Returns the column `account_id` of `list`, sorted. It comes as one text, because the driver
    /// takes hundreds of bytes for each row.
    pub(in crate::store) async fn account_ids_in(&mut self, list: Sql) -> Result<Vec<i64>> {
        let select = sql!("SELECT coalesce(string_agg(CAST(account_id AS TEXT), ' '), '') FROM (");
        let text: String =
            self.one(select.append(list).push(") AS list"), |row| row.take()).await?;
        let mut ids: Vec<i64> = text.split(' ').filter_map(|id| id.parse().ok()).collect();
        ids.sort_unstable();
        Ok(ids)
    }

    /// Returns the few numbers that a statement selects, and runs it only once in this session. A
    /// GraphQL query can ask for the same page below each of its nodes.
    async fn memoized(&mut self, statement: Sql) -> Result<Vec<i64>> {
        if let Some(numbers) = self.results.get(&statement) {
            return Ok(numbers.clone());
        }
        let numbers = self.numbers(statement.clone()).await?;
        self.results.insert(statement, numbers.clone());
        Ok(numbers)
    }
}
