//! Checks of a request's token, its rate limit and its scopes.

use axum::http::{StatusCode, header};
use chrono::Utc;
use serde_json::json;

use super::context::MiddlewareContext;
use crate::config::TokenKind;
use crate::emulator::rate_limit::RateDecision;
use crate::http::error::ApiError;
use crate::http::request::route_policy::Api;
use crate::rules::Rule;

/// Fails with 401 unless the request has a valid token.
pub fn authenticate(context: &MiddlewareContext) -> Result<(), ApiError> {
    context.caller().map(drop)
}

/// Counts the request against its token's rate limit, and fails if that is used up.
pub fn limit_rate(context: &MiddlewareContext) -> Result<(), ApiError> {
    let request = &context.request;
    if let Some(limiter) = &request.sandbox.rate_limiter {
        let token = context.caller()?.index;
        let resource = request.rate_resource();
        let now = Utc::now().timestamp();
        let RateDecision { quota, is_allowed } = if request.policy.is_metered {
            limiter.spend(token, resource, now)
        } else {
            RateDecision { quota: limiter.peek(token, resource, now), is_allowed: true }
        };
        let _ = request.quota.set(quota);
        if !is_allowed {
            let message = format!(
                "API rate limit exceeded: this token may make {} requests an hour.",
                quota.limit
            );
            let error = if request.policy.api == Api::Graphql {
                let body = json!({"errors": [{"type": "RATE_LIMITED", "message": message}]});
                ApiError::graphql(body, message)
            } else {
                ApiError::new(StatusCode::TOO_MANY_REQUESTS, message)
            };
            return Err(error.with_header(header::RETRY_AFTER, quota.reset - now));
        }
    }
    Ok(())
}

/// Fails unless the kind of token and its scopes suit the route.
pub fn check_scopes(context: &MiddlewareContext) -> Result<(), ApiError> {
    let request = &context.request;
    let caller = context.caller()?;
    let is_scim = matches!(request.policy.api, Api::Scim(_));
    if is_scim && matches!(caller.token.kind(), TokenKind::AppUser | TokenKind::Installation) {
        request.findings.record(
            Rule::AppToken,
            "Authorization",
            "header has the token of a GitHub App",
        );
        request.findings.ensure_none_denied()?;
    }
    let authorized = (caller.check_kind(request.policy.tokens, request.is_read()))
        .and_then(|()| caller.check_scopes(request.accepted_scopes()));
    if let Err(error) = authorized {
        return Err(if request.policy.is_hidden {
            ApiError::missing(error.message)
        } else {
            error
        });
    }
    if caller.is_basic && is_scim {
        request.findings.record(Rule::BasicAuthentication, "Authorization", "is Basic");
    }
    Ok(())
}
