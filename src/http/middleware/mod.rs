//! The middleware that a request passes through on its way to a handler. The `around_*` functions
//! list it in order.

mod access;
mod activity;
mod audit;
mod cloud_paths;
mod context;
mod faults;
mod headers;
mod journal;
mod log;
mod notes;
mod path;
mod request_checks;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::{Request, State};
use axum::middleware::{Next, from_fn, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::MethodRouter;
use axum::{Extension, Router};
use tower_http::catch_panic::CatchPanicLayer;

use crate::http::app::App;
use crate::http::error::{ApiError, ErrorStyle};
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::RoutePolicy;
use crate::model::Platform;
use crate::saml::ServiceProvider;
use context::WithContext;

pub use log::Poll;
pub use path::tidy_path;

/// The handlers of one path, by method.
pub type Handlers = MethodRouter<Arc<App>>;

/// Gives an error of a SAML endpoint its body, and every response its headers.
type FinishSignIn = fn(&RequestContext, Response) -> Response;

/// Wraps a SCIM, REST or GraphQL route in its middleware. A request passes through the list from
/// top to bottom, and its response from bottom to top.
pub fn around_ghes(app: &Arc<App>, policy: RoutePolicy, handlers: Handlers) -> Handlers {
    handlers.layer((
        from_fn_with_state((app.clone(), policy), context::attach),
        from_fn(log::ghes_request),
        CatchPanicLayer::custom(on_late_panic(ErrorStyle::of(policy.api))),
        from_fn(journal::record),
        from_fn(headers::finish_response),
        from_fn(notes::observe_timing),
        CatchPanicLayer::custom(on_panic),
        from_fn(admit),
        from_fn(faults::inject),
        from_fn(notes::observe_handler),
        from_fn(path::check_scim_path),
        from_fn(audit::describe_and_log_failure),
    ))
}

/// Wraps a SAML route in its middleware. A browser signs in without a token, so none is required.
pub fn around_sign_in(app: &Arc<App>, handlers: Handlers, finish: FinishSignIn) -> Handlers {
    handlers.layer((
        from_fn_with_state((app.clone(), RoutePolicy::SAML), context::attach),
        from_fn(log::ghes_request),
        CatchPanicLayer::custom(on_late_panic(ErrorStyle::Rest)),
        from_fn(journal::record),
        from_fn_with_state(finish, finish_sign_in),
        CatchPanicLayer::custom(on_panic),
        from_fn(admit_sign_in),
    ))
}

/// Wraps the control API and the inspector in their middleware. Their requests are logged, but do
/// not enter the journal.
pub fn around_own(app: &Arc<App>, routes: Router<Arc<App>>) -> Router<Arc<App>> {
    routes.route_layer((
        from_fn_with_state(app.clone(), log::own_request),
        from_fn(async |request: Request, next: Next| {
            ErrorStyle::Control.render(
                &Platform::DEFAULT,
                match headers::check_host(request.version(), request.headers()) {
                    Ok(()) => next.run(request).await,
                    Err(error) => error.into_response(),
                },
            )
        }),
        CatchPanicLayer::custom(on_panic),
    ))
}

/// Runs the checks that every request with a token must pass. The body is read only once the
/// caller is known to be allowed.
async fn admit(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    headers::check_host(request.version(), &context.request.headers)?;
    path::check_stray_saml_response(&context).await?;
    path::check_scim_url(&context)?;
    path::require_root(&context)?;
    access::authenticate(&context)?;
    access::limit_rate(&context)?;
    access::check_scopes(&context)?;
    context.is_authorized.store(true, Ordering::Relaxed);
    headers::check_version(&context)?;
    context.read_body().await?;
    request_checks::check_request(&context)?;
    Ok(next.run(request).await)
}

async fn admit_sign_in(
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Result<Response, ApiError> {
    headers::check_host(request.version(), &context.request.headers)?;
    // A sign-in needs no token, but merely opening a page tests nothing.
    let is_sign_in = !context.request.is_read()
        && context.request.target.tidy.path() == ServiceProvider::ACS_PATH;
    context.is_authorized.store(is_sign_in, Ordering::Relaxed);
    context.read_body().await?;
    path::require_sign_in_url(&context.request)?;
    Ok(next.run(request).await)
}

async fn finish_sign_in(
    State(finish): State<FinishSignIn>,
    Extension(context): WithContext,
    request: Request,
    next: Next,
) -> Response {
    let mut response = finish(&context.request, next.run(request).await);
    context.request_id.add_to(&mut response);
    headers::add_findings(&context.request, &mut response);
    response
}

/// Turns a panic in a handler into an ordinary error. The middleware above then gives it the body
/// of its API and a journal entry.
fn on_panic(panic: Box<dyn Any + Send>) -> Response {
    // tokio panics when it needs a thread and the system has none left, which is no bug of ours.
    if let Some(message) = panic.downcast_ref::<String>()
        && message.starts_with("OS can't spawn worker thread")
    {
        return ApiError::unavailable(format!("The server is out of threads: {message}."))
            .into_response();
    }
    ApiError::bug().into_response()
}

/// Answers a panic that happened while the response was being finished or written to the journal.
fn on_late_panic(style: ErrorStyle) -> impl Fn(Box<dyn Any + Send>) -> Response + Clone {
    move |panic| style.render(&Platform::DEFAULT, on_panic(panic))
}
