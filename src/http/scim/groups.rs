//! The six operations on groups.

use super::extract::{Id, ScimRequest};
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::extract::Segments;
use crate::scim::Purpose;
use crate::scim::group::GroupEdit;

pub async fn list(request: ScimRequest) -> ApiResult {
    let query = request.list_query()?;
    Ok(request.show_page(&request.directory().resources(request.view(), &query).await?, &query))
}

pub async fn get(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    Ok(request.show(&request.directory().resource(request.view(), &id).await?))
}

pub async fn create(request: ScimRequest) -> ApiResult {
    let edit = request
        .read_body(|body, findings| GroupEdit::from_body(body, Purpose::Create, findings))?;
    let group =
        request.directory().create_group(&edit, request.view(), request.audit(), &request.findings);
    Ok(request.show_created(&request.record_write(group.await)?))
}

pub async fn replace(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    let edit = request
        .read_body(|body, findings| GroupEdit::from_body(body, Purpose::Replace(&id), findings))?;
    update(&request, &id, &edit, None).await
}

pub async fn patch(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    let reply_limit = request.sandbox.settings.patch_reply_limit.into();
    let edit = request.read_body(|body, findings| GroupEdit::from_patch(&id, body, findings))?;
    update(&request, &id, &edit, Some(reply_limit)).await
}

pub async fn delete(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    request.record_write(request.directory().delete_group(&id, request.audit()).await)?;
    Ok(Reply::no_content())
}

async fn update(
    request: &ScimRequest,
    id: &str,
    edit: &GroupEdit,
    reply_limit: Option<i64>,
) -> ApiResult {
    let updated = request
        .directory()
        .update_group(id, edit, request.view(), reply_limit, request.audit(), &request.findings)
        .await;
    Ok(request.record_write(updated)?.map_or_else(Reply::no_content, |group| request.show(&group)))
}
