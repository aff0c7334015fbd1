//! Connections: their paging arguments and their pages.

use std::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::field::{QueryField, Result};
use super::value::Value;
use crate::base::paging::{Slice, Sliced};
use crate::graphql::{MAX_PAGE_SIZE, QueryError, default_page_size};

/// A request for one page of a list whose sort key is a `K`.
pub struct PagedConnection<K> {
    type_name: &'static str,
    edge_type_name: &'static str,
    pub slice: Slice<K>,
}

pub struct Edge<K> {
    pub key: K,
    pub node: Value,
    /// Only the edge of a membership has a role.
    pub role: Option<&'static str>,
}

impl<K> Edge<K> {
    pub fn new(key: K, node: Value) -> Self {
        Self { key, node, role: None }
    }
}

impl<K: FromStr + ToString> PagedConnection<K> {
    pub fn of(field: &QueryField) -> Result<Self> {
        let type_of = |parent, name| {
            let definition = field.query.schema.type_field(parent, name);
            definition.map(|it| it.ty.inner_named_type().as_str()).map_err(|_| field.unresolved())
        };
        let type_name = type_of(field.parent, field.name())?;
        let edge_type_name = type_of(type_name, "edges")?;
        let cursor = |name| {
            // Clients send an empty cursor for the first page.
            let text = field.text(name).filter(|text| !text.is_empty());
            text.map(|text| decode(field, type_name, &text)).transpose()
        };
        let slice = Slice {
            size: page_size(field)?,
            after: cursor("after")?,
            before: cursor("before")?,
            from_end: field.integer("last").is_some(),
            with_total: field.selected_names().any(|name| name == "totalCount"),
        };
        Ok(Self { type_name, edge_type_name, slice })
    }

    pub fn empty_page(&self) -> Value {
        self.page(Sliced { items: Vec::new(), has_more: false, total: Some(0) }, |edge| edge)
    }

    pub fn page<T>(&self, found: Sliced<T>, to_edge: impl Fn(T) -> Edge<K>) -> Value {
        let edges: Vec<Edge<K>> = found.items.into_iter().map(to_edge).collect();
        let cursor = |edge: &Edge<K>| encode(self.type_name, &edge.key);
        // Whoever gives a cursor has come from a page on that side.
        let Slice { after, before, from_end, .. } = &self.slice;
        let page_info = vec![
            ("startCursor", Value::optional(edges.first().map(cursor))),
            ("endCursor", Value::optional(edges.last().map(cursor))),
            (
                "hasPreviousPage",
                Value::leaf(if *from_end { found.has_more } else { after.is_some() }),
            ),
            ("hasNextPage", Value::leaf(if *from_end { before.is_some() } else { found.has_more })),
        ];
        let edge = |edge: &Edge<K>| {
            let fields = vec![
                ("cursor", Value::leaf(cursor(edge))),
                ("node", edge.node.clone()),
                ("role", Value::optional(edge.role)),
            ];
            Value::record(self.edge_type_name, fields)
        };
        let fields = vec![
            ("edges", Value::List(edges.iter().map(edge).collect())),
            ("nodes", Value::List(edges.iter().map(|edge| edge.node.clone()).collect())),
            ("pageInfo", Value::record("PageInfo", page_info)),
            ("totalCount", Value::optional(found.total)),
        ];
        Value::record(self.type_name, fields)
    }
}

fn page_size(field: &QueryField) -> Result<usize> {
    let name = field.name();
    let (argument, size) = match (field.integer("first"), field.integer("last")) {
        (Some(size), None) => ("first", size),
        (None, Some(size)) => ("last", size),
        (Some(_), Some(_)) => {
            let message = format!("The `{name}` connection takes `first` or `last`, but not both.");
            return Err(QueryError::new(message).into());
        }
        (None, None)
            if field.selected_names().all(|it| matches!(it, "totalCount" | "__typename")) =>
        {
            return Ok(0);
        }
        (None, None) => {
            let missing = || {
                let message = format!(
                    "You must provide a `first` or `last` value to properly paginate the `{name}` connection."
                );
                QueryError::of_kind("MISSING_PAGINATION_BOUNDARIES", message)
            };
            ("first", default_page_size(field.parent, name).ok_or_else(missing)?)
        }
    };
    let error = match size {
        1..=MAX_PAGE_SIZE => return Ok(size as usize),
        ..=0 => QueryError::new(format!(
            "`{argument}` on the `{name}` connection must be from 1 to {MAX_PAGE_SIZE}."
        )),
        _ => QueryError::of_kind(
            "EXCESSIVE_PAGINATION",
            format!(
                "Requesting {size} records on the `{name}` connection exceeds the `{argument}` limit of {MAX_PAGE_SIZE} records."
            ),
        ),
    };
    Err(error.into())
}

/// A cursor has the type of its connection, so that one from another kind of list is refused.
fn encode(type_name: &str, key: &impl ToString) -> String {
    BASE64_STANDARD.encode(format!("{type_name}:{}", key.to_string()))
}

fn decode<K: FromStr>(field: &QueryField, type_name: &str, cursor: &str) -> Result<K> {
    let bytes = BASE64_STANDARD.decode(cursor).unwrap_or_default();
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let key = text.and_then(|text| text.strip_prefix(type_name)?.strip_prefix(':')?.parse().ok());
    key.ok_or_else(|| {
        let message =
            format!("`{}` is not a cursor of this connection.", field.query.quotable(cursor));
        QueryError::of_kind("INVALID_CURSOR_ARGUMENTS", message).into()
    })
}
