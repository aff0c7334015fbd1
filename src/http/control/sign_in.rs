//! Sign-in checks without a browser, from a NameID or object ID, or from a captured SAML response.

use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::json;

use crate::base::Timestamp;
use crate::directory::AssertedNames;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Origin, Typed};

#[derive(Deserialize)]
#[serde(
    rename_all = "camelCase",
    deny_unknown_fields,
    expecting = "an object with a nameId or a samlResponse"
)]
pub struct SignInQuery {
    name_id: Option<String>,
    object_id: Option<String>,
    saml_response: Option<String>,
    at: Option<Timestamp>,
}

pub async fn check(
    Current(sandbox): Current,
    Origin(origin): Origin,
    Typed(query): Typed<SignInQuery>,
) -> ApiResult {
    let name = query.name_id.as_deref();
    let object_id = query.object_id.as_deref();
    let invalid = |message| Err(ApiError::new(StatusCode::BAD_REQUEST, message));
    let verdict = match (&query.saml_response, name.or(object_id)) {
        (Some(pasted), None) => {
            let at = query.at.as_ref().map(Timestamp::instant);
            sandbox.sign_ins(&origin)?.examine(pasted, at).await?
        }
        (Some(_), Some(_)) => {
            return invalid("samlResponse cannot be combined with nameId or objectId.");
        }
        (None, None) => return invalid("nameId is required, unless you send a samlResponse."),
        (None, Some(_)) if query.at.is_some() => {
            return invalid("The key at needs a samlResponse.");
        }
        (None, Some(_)) => {
            sandbox
                .check_names(&AssertedNames {
                    name,
                    source: "NameID",
                    object_id,
                    ..AssertedNames::default()
                })
                .await?
        }
    };
    Ok(Reply::plain(&json!(verdict)))
}
