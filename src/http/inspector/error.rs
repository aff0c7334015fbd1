//! The result and error types of the inspector's handlers.

use axum::response::{IntoResponse, Response};

use super::{layout, widgets};
use crate::http::error::ApiError;

pub type PageResult = Result<layout::Content, PageError>;

/// An error that is rendered as a page.
pub struct PageError(ApiError);

impl<E: Into<ApiError>> From<E> for PageError {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl IntoResponse for PageError {
    fn into_response(self) -> Response {
        let title = self.0.status.canonical_reason().unwrap_or("Error");
        (
            self.0.status,
            layout::page(
                None,
                title,
                maud::html! { h1 { (title) } (widgets::alert(&self.0.message)) },
            ),
        )
            .into_response()
    }
}
