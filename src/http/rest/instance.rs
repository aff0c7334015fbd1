//! What the instance says about itself.

use serde_json::json;

use crate::http::call::Call;
use crate::http::error::{Answer, ApiError};
use crate::http::layers::GHES_VERSION;
use crate::http::reply::Reply;

pub async fn meta() -> Reply {
    Reply::plain(
        &json!({"verifiable_password_authentication": false, "installed_version": GHES_VERSION}),
    )
}

pub async fn rate_limit(call: Call) -> Answer {
    let quota =
        call.quota.get().ok_or_else(|| ApiError::not_found("Rate limiting is not enabled."))?;
    let resources = json!({"core": quota, "search": quota, "scim": quota});
    Ok(Reply::plain(&json!({"resources": resources, "rate": quota})))
}
