//! A part of a long list.

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: i64,
    pub limit: i64,
}

impl Window {
    pub const FIRST: Self = Self { offset: 0, limit: 1 };
    pub const ALL: Self = Self { offset: 0, limit: i64::MAX };

    /// For a list that is at hand whole.
    pub fn of<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        items.into_iter().skip(self.offset as usize).take(self.limit as usize)
    }
}

pub struct Page<T> {
    pub total: i64,
    pub items: Vec<T>,
}
