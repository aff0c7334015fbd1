//! A part of a long list.

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: i64,
    pub limit: i64,
}

pub struct Page<T> {
    pub total: i64,
    pub items: Vec<T>,
}
