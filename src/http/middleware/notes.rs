//! Observation of each request, for the sandbox's notes.

use axum::Extension;
use axum::extract::Request;
use axum::http::header;
use axum::middleware::Next;
use axum::response::Response;

use super::context::{MiddlewareContext, WithContext};
use crate::config::REST_ROOT;

use crate::emulator::notes::{Observer, RetryAfter};

use crate::http::request::route_policy::Api;

/// Tells the notes what the handler did. It runs inside of the faults, because a
/// client may repeat a request while a fault still holds back the first reply.
pub async fn observe_handler(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    let path = match context.request.policy.api {
        Api::Scim(_) => context.request.below_root().to_owned(),
        _ => context.request.target.tidy.path().trim_start_matches(REST_ROOT).to_ascii_lowercase(),
    };
    let activity = context.request.activity.lock();
    context.request.sandbox.notes.observe(&observer(&context), &path, &activity);
    response
}

/// Tells the notes when a request came, and whether its reply asks the client to wait.
pub async fn observe_timing(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let response = next.run(request).await;
    let wait = retry_after(&context, &response);
    if wait.is_some_and(|wait| wait.is_rate_limit) {
        // The rate limit refuses a request before its body is read, but only the body tells a
        // retry from another worker's request.
        let _ = context.read_body().await;
    }
    if (wait.is_some() || context.request.sandbox.notes.has_waits())
        && let Some(body) = context.request.body.get()
    {
        let content = (
            &context.request.method,
            context.request.target.sent.path(),
            context.request.target.sent.query(),
            &body.bytes,
        );
        context.request.work(|| {
            context.request.sandbox.notes.observe_timing(&observer(&context), content, wait)
        });
    }
    response
}

fn retry_after(context: &MiddlewareContext, response: &Response) -> Option<RetryAfter> {
    let seconds = response.headers().get(header::RETRY_AFTER)?.to_str().ok()?.parse().ok()?;
    let status = response.status().as_u16();
    // GraphQL reports its rate limit with the status 200.
    let is_rate_limit = matches!(status, 200 | 429) && context.summary.fault.get().is_none();
    Some(RetryAfter { status, seconds, is_rate_limit })
}

fn observer(context: &MiddlewareContext) -> Observer<'_> {
    Observer {
        request: &context.summary,
        findings: &context.request.findings,
        redactor: &context.app.redactor,
    }
}
