//! The OpenAPI description of the control API.

use serde_json::Value;

use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::rules::Rule;

pub const OPENAPI: &str = include_str!("openapi.json");

/// With the names of the rules filled in, so that their table stays the one list.
pub async fn serve() -> ApiResult {
    let mut description: Value = serde_json::from_str(OPENAPI).map_err(|_| ApiError::bug())?;
    let names = Rule::ALL.iter().map(|rule| rule.name()).chain([""]);
    let rule =
        description.pointer_mut("/components/schemas/RuleFilter/enum").ok_or_else(ApiError::bug)?;
    *rule = names.collect();
    Ok(Reply::plain(&description))
}
