//! This module serves `GET /enterprises/{slug}/audit-log`.

use serde_json::{Value, json};

use super::paging::Paging;
use crate::base::json::merged;
use crate::base::paging::Window;
use crate::directory::{ValidationError, search_syntax};
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::{ADMIN_ID, ADMIN_LOGIN, AuditEvent, AuditQuery, SIGN_IN_ACTION};

pub async fn list(
    Segments(slug): Segments<String>,
    call: RequestContext,
    paging: Paging,
) -> ApiResult {
    call.sandbox.serves_enterprise(&slug)?;
    let ascending = paging.choice("order", &["desc", "asc"])? == Some("asc");
    let search = search_syntax::read(paging.parameters.get("phrase")?.unwrap_or_default())
        .map_err(|error| {
            ApiError::unprocessable(ValidationError::invalid("Search", "phrase", error.to_string()))
        })?;
    if paging.choice("include", &["web", "git", "all"])? == Some("git") {
        return Ok(Reply::plain(&json!([])));
    }

    // To get the page before a cursor, read the page after it in the opposite order, and reverse
    // it.
    let (after, before) = (paging.cursor("after")?, paging.cursor("before")?);
    let backwards = after.is_none() && before.is_some();
    let window = Window { limit: paging.per_page + 1, ..paging.window() };
    let query =
        AuditQuery { oldest_first: ascending != backwards, after: after.or(before), ..search };
    let mut events = call.directory().audit_log(&query, window).await?;
    let (has_more, is_inside) =
        (paging.truncate_page(&mut events).is_some(), query.after.is_some() || window.offset > 0);
    if backwards {
        events.reverse();
    }
    let (has_next, has_previous) =
        if backwards { (is_inside, has_more) } else { (has_more, is_inside) };
    let link = |relation, (cursor, other), event: &AuditEvent| {
        (
            relation,
            vec![(cursor, event.id.to_string()), (other, String::new()), ("page", String::new())],
        )
    };
    let links = [
        events.last().filter(|_| has_next).map(|last| link("next", ("after", "before"), last)),
        events
            .first()
            .filter(|_| has_previous)
            .map(|first| link("prev", ("before", "after"), first)),
    ];
    Ok(paging.reply(
        &events.into_iter().map(|event| render(event, &slug)).collect(),
        links.into_iter().flatten(),
    ))
}

fn render(event: AuditEvent, enterprise: &str) -> Value {
    let time = event.created.unix_millis();
    let common = json!({
        "@timestamp": time,
        "_document_id": event.id.to_string(),
        "action": event.action,
        "actor": ADMIN_LOGIN,
        "actor_id": ADMIN_ID,
        "business": enterprise,
        "business_id": 1,
        "created_at": time,
    });
    let named =
        if event.action == SIGN_IN_ACTION { json!({"name": enterprise}) } else { json!({}) };
    merged(merged(common, named), event.details.into())
}
