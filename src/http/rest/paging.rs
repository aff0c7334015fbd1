//! `per_page`, `page` and the `Link` header.

use axum::http::header;
use serde_json::Value;

use crate::http::call::{self, Call};
use crate::http::reply::{ApiError, Reply};
use crate::scim::query::{Parameters, Window};

const DEFAULT_PER_PAGE: i64 = 30;
const MAX_PER_PAGE: i64 = 100;

/// A relation such as `next`, and the parameters that lead there.
pub type Link = (&'static str, Vec<(&'static str, String)>);

pub struct Paging<'a> {
    call: &'a Call<'a>,
    pub parameters: Parameters,
    pub per_page: i64,
    page: i64,
}

impl<'a> Paging<'a> {
    pub fn read(call: &'a Call<'a>) -> Result<Self, ApiError> {
        let parameters = call::parameters(call.uri)?;
        let positive =
            |name| Ok::<_, ApiError>(parameters.integer(name)?.filter(|number| *number > 0));
        let per_page = positive("per_page")?.unwrap_or(DEFAULT_PER_PAGE).min(MAX_PER_PAGE);
        Ok(Self { call, per_page, page: positive("page")?.unwrap_or(1), parameters })
    }

    /// Clients send an empty cursor for the first page.
    pub fn cursor(&self, name: &str) -> Result<Option<i64>, ApiError> {
        match self.parameters.get(name)? {
            Some("") => Ok(None),
            _ => Ok(self.parameters.integer(name)?),
        }
    }

    pub fn window(&self) -> Window {
        Window { offset: (self.page - 1) * self.per_page, limit: self.per_page }
    }

    /// Takes a page read with one item to spare, and gives its last item if more follow.
    pub fn cut<'i, T>(&self, items: &'i mut Vec<T>) -> Option<&'i T> {
        let has_more = items.len() as i64 > self.per_page;
        items.truncate(self.per_page as usize);
        items.last().filter(|_| has_more)
    }

    pub fn numbered_links(&self, total: i64) -> impl Iterator<Item = Link> {
        let (page, last) = (self.page, (total + self.per_page - 1) / self.per_page);
        [
            ("prev", page - 1, page > 1),
            ("next", page + 1, page < last),
            ("last", last, page < last),
            ("first", 1, page > 1),
        ]
        .into_iter()
        .filter(|(_, _, applies)| *applies)
        .map(|(relation, page, _)| (relation, vec![("page", page.to_string())]))
    }

    pub fn reply(&self, body: &Value, links: impl IntoIterator<Item = Link>) -> Reply {
        let link = |(relation, changes): Link| {
            let query = call::query_with(&self.parameters, &changes);
            format!("<{}{}?{query}>; rel=\"{relation}\"", self.call.origin, self.call.uri.path())
        };
        let links: Vec<String> = links.into_iter().map(link).collect();
        let mut reply = Reply::plain(body);
        if !links.is_empty() {
            reply.set(header::LINK, links.join(", "));
        }
        reply
    }
}
