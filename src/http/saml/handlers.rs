//! The three endpoints.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::answer;
use crate::base::parameters::Parameters;
use crate::emulator::Attempt;
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use crate::saml::binding::{RELAY_FIELD, RESPONSE_FIELD};

/// Our `RelayState` when we ask anew, so that a provider which never answers a request gets no loop.
const ASKED_ANEW: &str = "asked-anew";

pub async fn metadata(call: RequestContext) -> Result<Response, ApiError> {
    let xml = call.sandbox.sign_ins(&call.origin)?.service.metadata();
    Ok(([(header::CONTENT_TYPE, "application/xml; charset=utf-8")], xml).into_response())
}

pub async fn start(call: RequestContext) -> Result<Response, ApiError> {
    Ok(redirect(call.sandbox.sign_ins(&call.origin)?.start(None).await?))
}

pub async fn consume(call: RequestContext) -> Result<Response, ApiError> {
    let (sign_ins, form) = (call.sandbox.sign_ins(&call.origin)?, Parameters::parse(call.bytes())?);
    let field = form.get(RESPONSE_FIELD)?.ok_or_else(|| {
        let message = format!(
            "Expected a form with the field {RESPONSE_FIELD}, as the HTTP-POST binding sends it."
        );
        ApiError::new(StatusCode::BAD_REQUEST, message)
    })?;
    let was_asked_anew = form.get(RELAY_FIELD)? == Some(ASKED_ANEW);
    let Attempt { verdict, needs_request } = sign_ins.consume(field, &call.findings).await?;
    let mut response = match needs_request && !was_asked_anew && !answer::wants_json(&call) {
        true => redirect(sign_ins.start(Some(ASKED_ANEW)).await?),
        false => answer::of_verdict(&call, &verdict),
    };
    response.extensions_mut().insert(verdict);
    Ok(response)
}

pub async fn only_get() -> ApiError {
    ApiError::wrong_method("GET, HEAD")
}

pub async fn only_post() -> ApiError {
    let message = "This is where an identity provider sends its response, by the HTTP-POST binding. To sign in, open /sso.";
    ApiError::new(StatusCode::METHOD_NOT_ALLOWED, message).with_header(header::ALLOW, "POST")
}

fn redirect(url: String) -> Response {
    (StatusCode::FOUND, [(header::LOCATION, url)]).into_response()
}
