//! The inspector's forms and query strings. Their errors are rendered as pages.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use maud::{Markup, html};
use serde::Deserialize;

use super::error::PageError;
use super::widgets;
use crate::base::paging::Window;
use crate::base::parameters::Parameters;
use crate::base::search::Search;
use crate::base::text::with_commas;
use crate::http::app::App;
use crate::http::request::extract::{Query, Segments, Upload};

pub const PAGE_SIZE: i64 = 50;

pub struct Form(pub Parameters);

impl FromRequest<Arc<App>> for Form {
    type Rejection = PageError;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self, PageError> {
        let Upload(body): Upload = Upload::from_request(request, app).await?;
        Ok(Self(Parameters::parse(&body.bytes)?))
    }
}

/// Extracts the last part of a page's path, which says what the page shows.
pub struct PageId(pub String);

impl PageId {
    /// Returns the id as a number, or 0, which nothing has.
    pub fn number(&self) -> i64 {
        self.0.parse().unwrap_or_default()
    }
}

impl<S: Send + Sync> FromRequestParts<S> for PageId {
    type Rejection = PageError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, PageError> {
        #[derive(Deserialize)]
        struct PathId {
            id: String,
        }
        let Segments(PathId { id }) = Segments::from_request_parts(parts, state).await?;
        Ok(Self(id))
    }
}

/// The search and paging parameters of a page.
pub struct Listing {
    pub parameters: Parameters,
    /// What was typed into the search box.
    pub typed: String,
}

impl<S: Sync> FromRequestParts<S> for Listing {
    type Rejection = PageError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, PageError> {
        let Query(parameters) = Query::from_request_parts(parts, state).await?;
        Ok(Self { typed: parameters.get("q")?.unwrap_or_default().trim().to_owned(), parameters })
    }
}

impl Listing {
    pub fn value(&self, name: &str) -> &str {
        self.parameters.get(name).ok().flatten().unwrap_or_default()
    }

    pub fn search(&self) -> Search {
        Search::new(&self.typed)
    }

    /// Returns the pager of the page's main list.
    pub fn pager(&self) -> Result<Pager<'_>, PageError> {
        self.pager_named("page")
    }

    /// Returns the pager of a list whose page number is in the parameter `name`.
    pub fn pager_named(&self, name: &'static str) -> Result<Pager<'_>, PageError> {
        Ok(Pager { listing: self, name, page: self.parameters.integer(name)?.unwrap_or(1).max(1) })
    }

    /// Returns a link to the current page with some parameters changed.
    pub fn href(&self, changes: &[(&str, String)]) -> String {
        // The notice of a reset is shown only once.
        let reset = (self.value("reset") == "done").then(|| ("reset", String::new()));
        let changes = Vec::from_iter(changes.iter().cloned().chain(reset));
        format!("?{}", self.parameters.query_with(&changes))
    }

    /// Returns `nothing` if no search was typed, and otherwise `no_match`.
    pub fn when_empty<'a>(&self, nothing: &'a str, no_match: &'a str) -> &'a str {
        if self.typed.is_empty() { nothing } else { no_match }
    }

    pub fn search_form(&self, label: &str) -> Markup {
        self.search_form_with(label, None)
    }

    /// Renders the search box, marked as wrong if there is a `problem` with what was typed.
    pub fn search_form_with(&self, label: &str, problem: Option<&str>) -> Markup {
        html! {
            form.filters role="search" {
                label.grow { (label) input type="search" name="q" value=(self.typed) aria-invalid=[problem.map(|_| "true")]; }
                button { "Search" }
            }
            @if let Some(problem) = problem { (widgets::alert(problem)) }
        }
    }
}

/// The paging of one list.
pub struct Pager<'a> {
    listing: &'a Listing,
    name: &'static str,
    page: i64,
}

impl Pager<'_> {
    pub fn window(&self) -> Window {
        Window { offset: (self.page - 1) * PAGE_SIZE, limit: PAGE_SIZE }
    }

    /// Renders a page of `total` rows with its links. It shows the text `empty` if there are none.
    pub fn table(&self, total: i64, empty: &str, columns: &[&str], rows: Markup) -> Markup {
        let Window { offset, limit } = self.window();
        let last = (total + limit - 1) / limit;
        html! {
            @if total == 0 {
                (widgets::empty(empty))
            } @else if self.page > last {
                p.card.empty { "There is no page " (with_commas(self.page)) ". " (self.link(last, "Go to the last page")) }
            } @else {
                div id=(self.anchor()) { (widgets::table(columns, rows)) }
                nav.pager aria-label="Pages" {
                    span.muted { (with_commas(offset + 1)) "–" (with_commas((offset + limit).min(total))) " of " (with_commas(total)) }
                    @if self.page > 1 { (self.link(self.page - 1, "Previous")) }
                    @if self.page < last { (self.link(self.page + 1, "Next")) }
                }
            }
        }
    }

    /// Works like [`Self::table`] for a list that is newest first, and whose length is not known.
    pub fn open_ended(
        &self,
        has_older: bool,
        empty: &str,
        columns: &[&str],
        rows: Markup,
    ) -> Markup {
        html! {
            @if !rows.0.is_empty() {
                div id=(self.anchor()) { (widgets::table(columns, rows)) }
                nav.pager aria-label="Pages" {
                    @if self.page > 1 { (self.link(self.page - 1, "Newer")) }
                    @if has_older { (self.link(self.page + 1, "Older")) }
                }
            } @else if self.page > 1 {
                p.card.empty { "There is no page " (with_commas(self.page)) ". " (self.link(1, "Go to the first page")) }
            } @else {
                (widgets::empty(empty))
            }
        }
    }

    fn link(&self, page: i64, text: &str) -> Markup {
        let href = self.listing.href(&[(self.name, page.to_string())]);
        html! { a.button id={ (self.name) "-" (text.replace(' ', "-")) } href={ (href) "#" (self.anchor()) } { (text) } }
    }

    fn anchor(&self) -> String {
        format!("{}-list", self.name)
    }
}
