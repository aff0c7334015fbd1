//! `GET /enterprises/{slug}/audit-log`.

use serde_json::{Value, json};

use super::paging::Paging;
use crate::base::json::merged;
use crate::base::paging::Window;
use crate::directory::{ValidationError, search_syntax};
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Segments;
use crate::model::{ADMIN_ID, Action, AuditEvent, AuditQuery, Platform};
use crate::rules::Rule;

/// GitHub documents `actor_is_agent` for the events with these actions.
const WITH_AGENT_FLAG: [Action; 7] = [
    Action::ExternalGroupAddMember,
    Action::ExternalGroupLink,
    Action::ExternalGroupRemoveMember,
    Action::ExternalGroupUnlink,
    Action::ExternalIdentityDeprovision,
    Action::ExternalIdentityProvision,
    Action::ExternalIdentityUpdate,
];

pub async fn list(
    Segments(slug): Segments<String>,
    request: RequestContext,
    paging: Paging,
) -> ApiResult {
    request.sandbox.serves_enterprise(&slug)?;
    let ascending = paging.choice("order", &["desc", "asc"])? == Some("asc");
    let phrase = paging.parameters.get("phrase")?.unwrap_or_default();
    let search = search_syntax::read(phrase, request.platform()).map_err(|error| {
        ApiError::unprocessable(ValidationError::invalid("Search", "phrase", error.about("phrase")))
    })?;
    for term in search_syntax::never_logged(&search) {
        let problem = format_args!("has {term}, but ghes-scim never logs such an event");
        request.findings.record(Rule::NotEmulated, "phrase", problem);
    }
    request.findings.ensure_none_denied()?;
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
    let mut events = request.directory().audit_log(&query, window).await?;
    let has_more = paging.truncate_page(&mut events).is_some();
    let is_inside = query.after.is_some() || window.offset > 0;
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
    let mut links = Vec::new();
    if has_next && let Some(last) = events.last() {
        links.push(link("next", ("after", "before"), last));
    }
    if has_previous && let Some(first) = events.first() {
        links.push(link("prev", ("before", "after"), first));
    }
    Ok(paging.reply(
        &events.into_iter().map(|event| render(event, &slug, request.platform())).collect(),
        links,
    ))
}

fn render(event: AuditEvent, enterprise: &str, platform: &Platform) -> Value {
    let time = event.created.unix_millis();
    let method = event.details.get("request_method").and_then(Value::as_str);
    let action = event.known_action();
    let mut common = json!({
        "@timestamp": time,
        "_document_id": event.id.to_string(),
        "action": event.action,
        "actor": platform.setup_user(),
        "actor_id": ADMIN_ID,
        "actor_is_bot": false,
        "business": enterprise,
        "business_id": 1,
        "created_at": time,
        "operation_type": action.map(|action| action.operation(method).name()),
    });
    if action == Some(Action::BusinessSsoResponse) {
        common["name"] = enterprise.into();
    }
    if action.is_some_and(|action| WITH_AGENT_FLAG.contains(&action)) {
        common["actor_is_agent"] = false.into();
    }
    merged(common, event.details.into())
}
