//! GHES's endpoints as a SAML service provider. They need no token, and a sign-in grants no access.

pub(super) mod response;

use std::sync::Arc;

use axum::Router;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};

use crate::base::parameters::Parameters;
use crate::emulator::SignInAttempt;
use crate::http::app::App;
use crate::http::error::ApiError;
use crate::http::middleware::{self, Handlers};
use crate::http::request::context::RequestContext;
use crate::saml::ServiceProvider;
use crate::saml::binding::{RELAY_FIELD, RESPONSE_FIELD};

/// The `RelayState` of a request that we sent because a response was unsolicited. It prevents a
/// redirect loop with a provider whose responses never refer to a request.
const RETRY_RELAY_STATE: &str = "asked-anew";

pub fn routes(app: &Arc<App>) -> Router<Arc<App>> {
    let through = |handlers: Handlers| middleware::around_sign_in(app, handlers, response::finish);
    let routes = Router::new()
        .route("/saml/metadata", through(get(metadata).fallback(only_get)))
        .route("/sso", through(get(start).fallback(only_get)))
        .route(ServiceProvider::ACS_PATH, through(post(consume).fallback(only_post)));
    // The entity ID is this URL, and is easily entered as the ACS URL too. Its GET opens the
    // inspector.
    if app.config.control { routes.route("/", through(post(only_get))) } else { routes }
}

async fn metadata(request: RequestContext) -> Result<Response, ApiError> {
    let xml = request.sandbox.sign_ins(&request.origin)?.service.metadata();
    Ok(([(header::CONTENT_TYPE, "application/xml; charset=utf-8")], xml).into_response())
}

/// Redirects the browser to the identity provider.
async fn start(request: RequestContext) -> Result<Response, ApiError> {
    Ok(redirect(request.sandbox.sign_ins(&request.origin)?.start(None).await?))
}

/// Checks the response that the identity provider posted through the browser.
async fn consume(request: RequestContext) -> Result<Response, ApiError> {
    let sign_ins = request.sandbox.sign_ins(&request.origin)?;
    let form = Parameters::parse(request.bytes())?;
    let field = form.get(RESPONSE_FIELD)?.ok_or_else(|| {
        let message = format!(
            "Expected a form with the field {RESPONSE_FIELD}, as the HTTP-POST binding sends it."
        );
        ApiError::new(StatusCode::BAD_REQUEST, message)
    })?;
    let is_retry = form.get(RELAY_FIELD)? == Some(RETRY_RELAY_STATE);
    let SignInAttempt { verdict, needs_request } =
        sign_ins.consume(field, &request.findings).await?;
    let mut response = if needs_request && !is_retry && !response::wants_json(&request) {
        redirect(sign_ins.start(Some(RETRY_RELAY_STATE)).await?)
    } else {
        response::of_verdict(&request, &verdict)
    };
    response.extensions_mut().insert(verdict);
    Ok(response)
}

async fn only_get(request: RequestContext) -> ApiError {
    let mut error = ApiError::wrong_method("GET, HEAD");
    error.message = request.explain_stray_saml_response().unwrap_or(error.message);
    error
}

async fn only_post(request: RequestContext) -> ApiError {
    let message = format!(
        "This is where an identity provider sends its response, by the HTTP-POST binding. To sign in, open {}.",
        request.sandbox.settings.service_provider("").start_url
    );
    ApiError::new(StatusCode::METHOD_NOT_ALLOWED, message).with_header(header::ALLOW, "POST")
}

fn redirect(url: String) -> Response {
    (StatusCode::FOUND, [(header::LOCATION, url)]).into_response()
}
