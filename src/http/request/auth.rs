//! Authentication by token, and checks of what the token may do.

use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode, header};
use base64::prelude::{BASE64_STANDARD, Engine};

use super::route_policy::Tokens;
use crate::config::Token;
use crate::emulator::{ActivityGuard, Sandbox};
use crate::http::app::App;
use crate::http::error::ApiError;

/// A valid token that a request presented, with the sandbox that it reaches.
#[derive(Clone)]
pub struct Caller {
    /// The token's position among the tokens of its sandbox. Rate limits are counted by it.
    pub index: usize,
    pub sandbox: Arc<Sandbox>,
    /// Keeps the token's sandbox from expiring. It is `None` for one of the server's own tokens.
    pub activity: Option<Arc<ActivityGuard>>,
    pub token: Arc<Token>,
    /// True if the token came as the password of `Authorization: Basic`.
    pub is_basic: bool,
}

/// Splits the value of an `Authorization` header.
pub fn scheme_and_secret(value: &header::HeaderValue) -> Option<(&str, &str)> {
    value.to_str().ok()?.trim().split_once([' ', '\t'])
}

/// Identifies the caller by the `Authorization` header, or fails with 401.
pub fn authenticate(app: &App, headers: &HeaderMap) -> Result<Caller, ApiError> {
    let Some(credentials) = headers.get(header::AUTHORIZATION) else {
        return Err(unauthorized("Must authenticate to access this API."));
    };
    match scheme_and_secret(credentials) {
        Some((scheme, secret))
            if ["bearer", "token"].iter().any(|known| known.eq_ignore_ascii_case(scheme)) =>
        {
            identify(app, secret)
        }
        Some((scheme, encoded)) if scheme.eq_ignore_ascii_case("basic") => {
            let pair = BASE64_STANDARD.decode(encoded.trim()).unwrap_or_default();
            let pair = String::from_utf8_lossy(&pair);
            let (_, password) = pair.split_once(':').unwrap_or_default();
            let caller = identify(app, password);
            let hint = "with Basic, the password must be a token that this server was started with";
            caller
                .map(|caller| Caller { is_basic: true, ..caller })
                .map_err(|error| error.with_hint(hint))
        }
        _ => Err(unauthorized("Bad credentials")
            .with_hint("the Authorization header must be: Bearer TOKEN")),
    }
}

/// Looks a token up among the server's own, and then among those of the sandboxes.
pub fn identify(app: &App, secret: &str) -> Result<Caller, ApiError> {
    let tokens = &app.config.tokens;
    let secret = secret.trim();
    let of_server = Token::find(tokens, secret.as_bytes()).and_then(|index| {
        Some(Caller {
            index,
            token: tokens.get(index)?.clone(),
            sandbox: app.main.clone(),
            activity: None,
            is_basic: false,
        })
    });
    let of_sandbox = || {
        let guard = app.sandboxes.by_token(secret)?.mark_active();
        let token = guard.token.clone();
        let sandbox = guard.sandbox.clone();
        Some(Caller { index: 0, token, sandbox, activity: Some(guard.into()), is_basic: false })
    };
    let hint = "this server was not started with that token, and no existing sandbox has it";
    of_server.or_else(of_sandbox).ok_or_else(|| unauthorized("Bad credentials").with_hint(hint))
}

impl Caller {
    /// Fails with 403 if the token belongs to a sandbox.
    pub fn require_server(&self) -> Result<(), ApiError> {
        let message =
            "A sandbox's token reaches only that sandbox. Use one of the server's own tokens.";
        self.activity
            .is_none()
            .then_some(())
            .ok_or_else(|| ApiError::new(StatusCode::FORBIDDEN, message))
    }

    /// Requires a classic personal access token that has one of the `accepted` scopes.
    pub fn authorize(&self, accepted: &str) -> Result<(), ApiError> {
        self.check_kind(Tokens::Classic, false)?;
        self.check_scopes(accepted)
    }

    /// Fails with 403 unless the route takes this kind of token.
    pub fn check_kind(&self, tokens: Tokens, is_read: bool) -> Result<(), ApiError> {
        match tokens.refusal(self.token.kind(), is_read) {
            Some(message) => Err(ApiError::new(StatusCode::FORBIDDEN, message)),
            None => Ok(()),
        }
    }

    /// Requires one of the `accepted` scopes, which are listed as in `X-Accepted-OAuth-Scopes`. An
    /// empty list accepts any token.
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
