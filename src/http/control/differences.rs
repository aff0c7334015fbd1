//! The comparison of the directory with a source file.

use axum::extract::State;
use axum::http::StatusCode;
use serde_json::json;

use super::directory::IMPORT_BYTES;
use crate::base::blocking;
use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::http::app::Shared;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::extract::{Current, Query, Upload};
use crate::verify::{Expectations, ExpectedState, compare_state};

pub async fn list(
    State(app): Shared,
    Current(sandbox): Current,
    Query(parameters): Query,
    Upload(mut body): Upload<IMPORT_BYTES>,
) -> ApiResult {
    let expectations = expectations(&parameters)?;
    let expected = blocking::run(|| ExpectedState::parse(&body.bytes))?;
    body.free_bytes();
    let report = compare_state(&sandbox.directory, &expected, &expectations, &app.redactor).await?;
    Ok(Reply::plain(&json!(report)))
}

fn expectations(parameters: &Parameters) -> Result<Expectations, ApiError> {
    let mut expectations = Expectations::default();
    for (name, value) in parameters.pairs() {
        let invalid = |cause: String| {
            ApiError::new(
                StatusCode::BAD_REQUEST,
                format!("The parameter {} is wrong: {cause}.", quote(name)),
            )
        };
        match name.as_str() {
            "accept" => {
                for kind in value.split(',') {
                    expectations.accepted.push(kind.parse().map_err(invalid)?);
                }
            }
            "groupName" => expectations.group_name = value.parse().map_err(invalid)?,
            _ => return Err(invalid("there are only accept and groupName".into())),
        }
    }
    Ok(expectations)
}
