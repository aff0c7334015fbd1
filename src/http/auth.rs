//! Who is asking, and whether they may.

use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode, header};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::error::ApiError;
use crate::config::Token;

/// A configured token that a request presented.
pub struct Caller {
    pub index: usize,
    pub token: Arc<Token>,
    /// It came as the password of `Authorization: Basic`.
    pub is_basic: bool,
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
        Some((scheme, encoded)) if scheme.eq_ignore_ascii_case("basic") => {
            let pair = BASE64_STANDARD.decode(encoded.trim()).unwrap_or_default();
            let pair = String::from_utf8_lossy(&pair);
            let (_, password) = pair.split_once(':').unwrap_or_default();
            let caller = identify(tokens, password);
            let hint = "with Basic, the password must be a token that this server was started with";
            caller
                .map(|caller| Caller { is_basic: true, ..caller })
                .map_err(|error| error.with_hint(hint))
        }
        _ => Err(unauthorized("Bad credentials")
            .with_hint("the Authorization header must be: Bearer TOKEN")),
    }
}

pub fn identify(tokens: &[Arc<Token>], secret: &str) -> Result<Caller, ApiError> {
    Token::find(tokens, secret.trim().as_bytes())
        .and_then(|index| {
            Some(Caller { index, token: tokens.get(index)?.clone(), is_basic: false })
        })
        .ok_or_else(|| {
            unauthorized("Bad credentials").with_hint("this server was not started with that token")
        })
}

impl Caller {
    /// Only a classic token will do.
    pub fn authorize(&self, accepted: &str) -> Result<(), ApiError> {
        match self.token.is_classic() {
            true => self.check_scopes(accepted),
            false => Err(ApiError::new(
                StatusCode::FORBIDDEN,
                "This API takes only a personal access token (classic), not a fine-grained or app token.",
            )),
        }
    }

    /// `accepted` lists scopes as `X-Accepted-OAuth-Scopes` does. If it is empty, any will do.
    pub fn check_scopes(&self, accepted: &str) -> Result<(), ApiError> {
        if accepted.is_empty() || accepted.split(", ").any(|scope| self.token.has_scope(scope)) {
            return Ok(());
        }
        let message = format!(
            "The token needs one of these scopes: {accepted}. It has: {}.",
            self.token.scopes.join(", ")
        );
        Err(ApiError::new(StatusCode::FORBIDDEN, message))
    }
}

fn unauthorized(message: &str) -> ApiError {
    ApiError::new(StatusCode::UNAUTHORIZED, message).with_header(header::WWW_AUTHENTICATE, "Bearer")
}
