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
    pub const ALL: Self = Self { offset: 0, limit: i64::MAX };

    /// Applies the window to a list that is already in memory.
    pub fn of<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.offset as usize).take(self.limit as usize)
    }
}

/// The items in one window of a list, with the length of the whole list.
pub struct Page<T> {
    pub total: i64,
    pub items: Vec<T>,
}
