//! The six operations on groups.

use super::extract::{Id, ScimRequest};
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::extract::Segments;
use crate::scim::Purpose;
use crate::scim::group::GroupEdit;

pub async fn list(call: ScimRequest) -> ApiResult {
    let query = call.list_query()?;
    Ok(call.show_page(&call.directory().resources(call.view(), &query).await?, &query))
}

pub async fn get(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    Ok(call.show(&call.directory().resource(call.view(), &id).await?))
}

pub async fn create(call: ScimRequest) -> ApiResult {
    let edit =
        call.read_body(|body, findings| GroupEdit::from_body(body, Purpose::Create, findings))?;
    let group = call.directory().create_group(&edit, call.view(), call.audit(), &call.findings);
    Ok(call.show_created(&call.observe_write(group.await)?))
}

pub async fn replace(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    let edit = call
        .read_body(|body, findings| GroupEdit::from_body(body, Purpose::Replace(&id), findings))?;
    update(&call, &id, &edit, None).await
}

pub async fn patch(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    let reply_limit = call.sandbox.settings.patch_reply_limit.into();
    let edit = call.read_body(|body, findings| GroupEdit::from_patch(&id, body, findings))?;
    update(&call, &id, &edit, Some(reply_limit)).await
}

pub async fn delete(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    call.observe_write(call.directory().delete_group(&id, call.audit()).await)?;
    Ok(Reply::no_content())
}

async fn update(
    call: &ScimRequest,
    id: &str,
    edit: &GroupEdit,
    reply_limit: Option<i64>,
) -> ApiResult {
    let updated = call
        .directory()
        .update_group(id, edit, call.view(), reply_limit, call.audit(), &call.findings)
        .await;
    Ok(call.observe_write(updated)?.map_or_else(Reply::no_content, |group| call.show(&group)))
}
