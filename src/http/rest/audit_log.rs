//! `GET /enterprises/{slug}/audit-log`.

use serde_json::{Value, json};

use super::errors::unprocessable;
use super::paging::Paging;
use crate::base::json::merged;
use crate::base::paging::Window;
use crate::base::text::quote;
use crate::directory::{ADMIN_ID, ADMIN_LOGIN, AuditEvent, AuditQuery};
use crate::http::call::Call;
use crate::http::error::{Answer, ApiError};
use crate::http::extract::Segments;
use crate::http::reply::Reply;

const MAX_TERMS: usize = 100;

pub async fn list(Segments(slug): Segments<String>, call: Call, paging: Paging) -> Answer {
    call.sandbox.serves_enterprise(&slug)?;
    let choice = |name: &str, choices: &[&'static str]| match paging.parameters.get(name)? {
        Some(value) if !choices.contains(&value) => Err(unprocessable(format!(
            "{name} is {}, not one of {}.",
            quote(value),
            choices.join(", ")
        ))),
        value => Ok(value),
    };
    let ascending = choice("order", &["desc", "asc"])? == Some("asc");
    let (actions, excluded_actions) =
        read_phrase(paging.parameters.get("phrase")?.unwrap_or_default())?;
    if choice("include", &["web", "git", "all"])? == Some("git") {
        return Ok(Reply::plain(&json!([])));
    }

    // A page before a cursor is a page after it in the opposite order, turned around.
    let (after, before) = (paging.cursor("after")?, paging.cursor("before")?);
    let backwards = after.is_none() && before.is_some();
    let window = Window { limit: paging.per_page + 1, ..paging.window() };
    let query = AuditQuery {
        actions,
        excluded_actions,
        oldest_first: ascending != backwards,
        after: after.or(before),
        window,
    };
    let mut events = call.directory().audit_log(&query).await?;
    let (has_more, is_inside) =
        (paging.cut(&mut events).is_some(), query.after.is_some() || window.offset > 0);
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

/// A term that is not understood is refused, since ignoring it would answer another question.
fn read_phrase(phrase: &str) -> Result<(Vec<String>, Vec<String>), ApiError> {
    let (mut actions, mut excluded) = (Vec::new(), Vec::new());
    for (index, term) in phrase.split_whitespace().enumerate() {
        let (list, name) = match term.split_once(':') {
            _ if index >= MAX_TERMS => {
                return Err(unprocessable(format!("phrase has more than {MAX_TERMS} terms.")));
            }
            Some(("action", name)) => (&mut actions, name),
            Some(("-action", name)) => (&mut excluded, name),
            _ => {
                let term = quote(term);
                return Err(unprocessable(format!(
                    "phrase has {term}, but only action: and -action: are emulated."
                )));
            }
        };
        list.push(name.trim_matches('"').trim_end_matches(".*").to_ascii_lowercase());
    }
    Ok((actions, excluded))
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
    merged(common, event.details.into())
}
