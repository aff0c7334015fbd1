//! The `per_page` and `page` parameters, and the `Link` header.

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use serde_json::Value;

use crate::base::paging::Window;
use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::directory::ValidationError;
use crate::http::error::ApiError;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Query;
use crate::model::MemberRole;
use crate::rules::Rule;

const DEFAULT_PER_PAGE: i64 = 30;
const MAX_PER_PAGE: i64 = 100;

/// A relation such as `next`, with the query parameters that change in its URL.
pub type PageLink = (&'static str, Vec<(&'static str, String)>);

pub struct Paging {
    /// The request's URL without its query.
    url: String,
    pub parameters: Parameters,
    pub per_page: i64,
    page: i64,
}

impl<S: Sync> FromRequestParts<S> for Paging {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let request = RequestContext::from_request_parts(parts, state).await?;
        let Query(parameters) = Query::from_request_parts(parts, state).await?;
        let positive = |name| {
            let number = parameters.integer(name)?;
            if let Some(number @ ..=0) = number {
                request.findings.record(
                    Rule::PageRange,
                    name,
                    format_args!("is {number}, and was ignored"),
                );
            }
            Ok::<_, ApiError>(number.filter(|number| *number > 0))
        };
        let per_page = positive("per_page")?.unwrap_or(DEFAULT_PER_PAGE).min(MAX_PER_PAGE);
        let url = [&request.origin, request.target.sent.path()].concat();
        let page = positive("page")?.unwrap_or(1);
        request.findings.ensure_none_denied()?;
        Ok(Self { url, per_page, page, parameters })
    }
}

impl Paging {
    /// Reads a cursor parameter. An empty one counts as absent, because clients send that for the
    /// first page.
    pub fn cursor(&self, name: &str) -> Result<Option<i64>, ApiError> {
        match self.parameters.get(name)? {
            Some("") => Ok(None),
            _ => Ok(self.parameters.integer(name)?),
        }
    }

    /// Reads the optional parameter `name`, which must be one of `choices`.
    pub fn choice(&self, name: &'static str, choices: &[&str]) -> Result<Option<&str>, ApiError> {
        match self.parameters.get(name)? {
            Some(value) if !choices.contains(&value) => {
                let message =
                    format!("{name} is {}, not one of {}.", quote(value), choices.join(", "));
                Err(ApiError::unprocessable(ValidationError::invalid("Search", name, message)))
            }
            value => Ok(value),
        }
    }

    /// Reads the parameter `role`, in which the admin role is called `admin_name`. Returns `None`
    /// for `all`, which is the default.
    pub fn role(&self, admin_name: &'static str) -> Result<Option<MemberRole>, ApiError> {
        let name = self.choice("role", &["all", "member", admin_name])?;
        Ok(name.and_then(|name| MemberRole::parse(name, admin_name)))
    }

    pub fn window(&self) -> Window {
        Window { offset: (self.page - 1) * self.per_page, limit: self.per_page }
    }

    /// Truncates `items`, which were read with one extra, to a page. Returns the page's last item
    /// if more follow.
    pub fn truncate_page<'i, T>(&self, items: &'i mut Vec<T>) -> Option<&'i T> {
        let has_more = items.len() as i64 > self.per_page;
        items.truncate(self.per_page as usize);
        if has_more { items.last() } else { None }
    }

    pub fn numbered_links(&self, total: i64) -> impl Iterator<Item = PageLink> {
        let page = self.page;
        let last = (total + self.per_page - 1) / self.per_page;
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

    pub fn numbered(&self, items: impl Iterator<Item = Value>, total: i64) -> Reply {
        self.reply(&items.collect(), self.numbered_links(total))
    }

    pub fn empty(&self) -> Reply {
        self.numbered(std::iter::empty(), 0)
    }

    pub fn reply(&self, body: &Value, links: impl IntoIterator<Item = PageLink>) -> Reply {
        let link = |(relation, changes): PageLink| {
            format!("<{}?{}>; rel=\"{relation}\"", self.url, self.parameters.query_with(&changes))
        };
        let links: Vec<String> = links.into_iter().map(link).collect();
        let reply = Reply::plain(body);
        if links.is_empty() { reply } else { reply.with_header(header::LINK, links.join(", ")) }
    }
}
