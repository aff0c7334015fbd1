//! The six operations on users.

use super::extract::{Id, ScimRequest};
use crate::directory::View;
use crate::http::error::ApiResult;
use crate::http::reply::Reply;
use crate::http::request::extract::Segments;
use crate::scim::Purpose;
use crate::scim::user::UserBody;

pub async fn list(call: ScimRequest) -> ApiResult {
    let query = call.list_query()?;
    Ok(call.show_page(&call.directory().resources(View::User, &query).await?, &query))
}

pub async fn get(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    Ok(call.show(&call.directory().resource(View::User, &id).await?))
}

pub async fn create(call: ScimRequest) -> ApiResult {
    let user = call
        .read_body(|body, findings| UserBody::read(body, Purpose::Create, findings))?
        .into_new_user();
    let created = call.directory().create_user(user, call.audit(), &call.findings).await;
    Ok(call.show_created(&call.observe_write(created)?))
}

pub async fn replace(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    let body =
        call.read_body(|body, findings| UserBody::read(body, Purpose::Replace(&id), findings))?;
    let replaced = call.directory().replace_user(&id, body, call.audit(), &call.findings).await;
    Ok(call.show(&call.observe_write(replaced)?))
}

pub async fn patch(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    let patch = call.json()?;
    let patched = call.directory().patch_user(&id, &patch, call.audit(), &call.findings).await;
    Ok(call.show(&call.observe_write(patched)?))
}

pub async fn delete(Segments(Id { id }): Segments<Id>, call: ScimRequest) -> ApiResult {
    call.observe_write(call.directory().delete_user(&id, call.audit()).await)?;
    Ok(Reply::no_content())
}
