//! The six operations on users.

use super::extract::{Id, ScimRequest};
use crate::directory::View;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::extract::Segments;
use crate::scim::Purpose;
use crate::scim::user::UserBody;

pub async fn list(request: ScimRequest) -> ApiResult {
    let query = request.list_query()?;
    Ok(request.show_page(&request.directory().resources(View::User, &query).await?, &query))
}

pub async fn get(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    Ok(request.show(&request.directory().resource(View::User, &id).await?))
}

pub async fn create(request: ScimRequest) -> ApiResult {
    let user = request
        .read_body(|body, findings| UserBody::read(body, Purpose::Create, findings))?
        .into_new_user();
    let created = request.directory().create_user(user, request.audit(), &request.findings).await;
    Ok(request.show_created(&request.record_write(created)?))
}

pub async fn replace(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    let body = request
        .read_body(|body, findings| UserBody::read(body, Purpose::Replace(&id), findings))?;
    let replaced =
        request.directory().replace_user(&id, body, request.audit(), &request.findings).await;
    Ok(request.show(&request.record_write(replaced)?))
}

pub async fn patch(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    let patch = request.json()?;
    let patched =
        request.directory().patch_user(&id, &patch, request.audit(), &request.findings).await;
    Ok(request.show(&request.record_write(patched)?))
}

pub async fn delete(Segments(Id { id }): Segments<Id>, request: ScimRequest) -> ApiResult {
    request.record_write(request.directory().delete_user(&id, request.audit()).await)?;
    Ok(Reply::no_content())
}
