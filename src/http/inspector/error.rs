//! The inspector's errors as pages.

use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use maud::html;

use super::{layout, outside, widgets};
use crate::http::app::Shared;
use crate::http::control;
use crate::http::error::ApiError;
use crate::http::reply::accepts_html;

pub type PageResult = Result<layout::Content, PageError>;

/// An error that is rendered as a page.
pub struct PageError(ApiError);

impl<E: Into<ApiError>> From<E> for PageError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl PageError {
    pub fn not_found(message: impl Into<String>) -> Self {
        Self(ApiError::not_found(message))
    }
}

impl IntoResponse for PageError {
    fn into_response(self) -> Response {
        let title = self.0.status.canonical_reason().unwrap_or("Error");
        let content = html! { h1 { (title) } (widgets::alert(&self.0.explanation())) };
        (self.0.status, layout::page(None, title, content)).into_response()
    }
}

pub async fn no_such_page() -> PageError {
    PageError::not_found(
        "The inspector has no page at this address. Choose one from the bar above.",
    )
}

/// Answers a path below `/_emulator` that nothing serves. Only a browser gets a page.
pub async fn no_such_page_or_endpoint(app: Shared, headers: HeaderMap) -> Response {
    if accepts_html(&headers) {
        let policy = [(header::CONTENT_SECURITY_POLICY, outside::POLICY.as_str())];
        (StatusCode::NOT_FOUND, policy, outside::not_found()).into_response()
    } else {
        control::unknown(app).await.into_response()
    }
}
