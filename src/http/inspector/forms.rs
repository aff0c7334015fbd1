//! Extractors for the inspector's forms and query strings. Their errors are rendered as pages.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use maud::{Markup, html};

use super::error::PageError;
use super::widgets::number;
use crate::base::paging::Window;
use crate::base::parameters::Parameters;
use crate::http::app::App;
use crate::http::request::extract::{Query, Upload};

pub const PAGE_SIZE: i64 = 50;

pub struct Form(pub Parameters);

impl FromRequest<Arc<App>> for Form {
    type Rejection = PageError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, PageError> {
        let Upload(body): Upload = Upload::from_request(request, app).await?;
        Ok(Self(Parameters::parse(&body.bytes)?))
    }
}

/// The search and paging parameters of a list page.
pub struct Listing {
    pub parameters: Parameters,
    pub search: String,
    page: i64,
}

impl<S: Sync> FromRequestParts<S> for Listing {
    type Rejection = PageError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, PageError> {
        let Query(parameters) = Query::from_request_parts(parts, state).await?;
        let search = parameters.get("q")?.unwrap_or_default().trim().to_owned();
        Ok(Self { search, page: parameters.integer("page")?.unwrap_or(1).max(1), parameters })
    }
}

impl Listing {
    pub fn window(&self) -> Window {
        Window { offset: (self.page - 1) * PAGE_SIZE, limit: PAGE_SIZE }
    }

    /// Returns a link to the current page with some parameters changed.
    pub fn href(&self, changes: &[(&str, String)]) -> String {
        format!("?{}", self.parameters.query_with(changes))
    }

    pub fn search_form(&self, label: &str) -> Markup {
        html! {
            form.filters role="search" {
                label.grow { (label) input type="search" name="q" value=(self.search); }
                button { "Search" }
            }
        }
    }

    pub fn pager(&self, total: i64) -> Markup {
        let Window { offset, limit } = self.window();
        let link = |page: i64, name| html! { a.button id=(name) href=(self.href(&[("page", page.to_string())])) { (name) } };
        html! {
            nav.pager aria-label="Pages" {
                span.muted { (number((offset + 1).min(total))) "–" (number((offset + limit).min(total))) " of " (number(total)) }
                @if self.page > 1 { (link(self.page - 1, "Previous")) }
                @if offset + limit < total { (link(self.page + 1, "Next")) }
            }
        }
    }
}
