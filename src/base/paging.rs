//! Types for reading a long list one page at a time.

/// The part of a list to return, as SQL's `OFFSET` and `LIMIT`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: i64,
    pub limit: i64,
}

impl Window {
    /// The window that holds only the first item.
    pub const FIRST: Self = Self { offset: 0, limit: 1 };
    /// No items, for a caller that needs only the total.
    pub const COUNT_ONLY: Self = Self { offset: 0, limit: 0 };
    pub const ALL: Self = Self { offset: 0, limit: i64::MAX };

    /// Applies the window to a list that is already in memory.
    pub fn of<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.offset as usize).take(self.limit as usize)
    }

    /// Returns this window of a whole list as a page.
    pub fn page_of<T>(self, all: Vec<T>) -> Page<T> {
        Page { total: all.len() as i64, items: self.of(all).collect() }
    }
}

/// The items in one window of a list, with the length of the whole list.
pub struct Page<T> {
    pub total: i64,
    pub items: Vec<T>,
}

/// A part of a sorted list that is chosen by sort keys, as GraphQL's cursors do. Unlike a
/// [`Window`], it skips and repeats nothing when the list changes between two pages.
pub struct Slice<K> {
    pub after: Option<K>,
    pub before: Option<K>,
    pub size: usize,
    /// True for the last `size` items between the two keys, and false for the first.
    pub from_end: bool,
    pub with_total: bool,
}

/// The items in a [`Slice`], in the order of the list.
pub struct Sliced<T> {
    pub items: Vec<T>,
    /// True if more than `size` items are between the two keys.
    pub has_more: bool,
    /// The length of the whole list, if the slice asks for it.
    pub total: Option<i64>,
}

impl<K> Slice<K> {
    /// Returns true if the client is paging through the list, and has come from another page.
    pub fn has_cursor(&self) -> bool {
        self.after.is_some() || self.before.is_some()
    }
}

impl<K: Ord> Slice<K> {
    /// Applies the slice to a sorted list that is already in memory.
    pub fn of<T: Clone>(&self, list: &[T], key: impl Fn(&T) -> K) -> Sliced<T> {
        let start = list.partition_point(|it| self.after.as_ref().is_some_and(|at| key(it) <= *at));
        let end = list.partition_point(|it| self.before.as_ref().is_none_or(|at| key(it) < *at));
        let between = list.get(start..end).unwrap_or_default();
        let spare = between.len().saturating_sub(self.size);
        let items = between.iter().skip(if self.from_end { spare } else { 0 }).take(self.size);
        Sliced {
            items: items.cloned().collect(),
            has_more: spare > 0,
            total: Some(list.len() as i64),
        }
    }
}

impl<T> Sliced<T> {
    /// Replaces the items, as when ids have been turned into records.
    pub fn with_items<U>(self, items: Vec<U>) -> Sliced<U> {
        Sliced { items, has_more: self.has_more, total: self.total }
    }
}
