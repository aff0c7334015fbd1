//! Who is asking, and whether they may.

use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode, header};

use super::error::ApiError;
use crate::config::Token;

/// A configured token that a request presented.
pub struct Caller {
    pub index: usize,
    pub token: Arc<Token>,
}

pub fn authenticate(tokens: &[Arc<Token>], headers: &HeaderMap) -> Result<Caller, ApiError> {
    let Some(credentials) = headers.get(header::AUTHORIZATION) else {
        return Err(unauthorized("Must authenticate to access this API."));
    };
    let parts = credentials.to_str().ok().and_then(|text| text.trim().split_once([' ', '\t']));
    match parts {
        Some((scheme, secret))
            if ["bearer", "token"].iter().any(|known| known.eq_ignore_ascii_case(scheme)) =>
        {
            identify(tokens, secret)
        }
        _ => Err(unauthorized("Bad credentials")
            .with_hint("the Authorization header must be: Bearer TOKEN")),
    }
}

pub fn identify(tokens: &[Arc<Token>], secret: &str) -> Result<Caller, ApiError> {
    Token::find(tokens, secret.trim().as_bytes())
        .and_then(|index| Some(Caller { index, token: tokens.get(index)?.clone() }))
        .ok_or_else(|| {
            unauthorized("Bad credentials").with_hint("this server was not started with that token")
        })
}

impl Caller {
    /// `accepted` lists scopes as `X-Accepted-OAuth-Scopes` does. If it is empty, any will do.
    pub fn authorize(&self, accepted: &str) -> Result<(), ApiError> {
        let message = if !self.token.is_classic() {
            "This API takes only a personal access token (classic), not a fine-grained or app token.".into()
        } else if !accepted.is_empty()
            && !accepted.split(", ").any(|scope| self.token.has_scope(scope))
        {
            format!(
                "The token needs one of these scopes: {accepted}. It has: {}.",
                self.token.scopes.join(", ")
            )
        } else {
            return Ok(());
        };
        Err(ApiError::new(StatusCode::FORBIDDEN, message))
    }
}

fn unauthorized(message: &str) -> ApiError {
    ApiError::new(StatusCode::UNAUTHORIZED, message).with_header(header::WWW_AUTHENTICATE, "Bearer")
}
