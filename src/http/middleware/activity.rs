//! The parts of a request's [`Activity`] that do not come from its handler, which a fault or a check
//! may have kept from running.

use axum::extract::RawPathParams;
use axum::response::Response;

use super::context::MiddlewareContext;
use crate::base::text::shorten;
use crate::base::{JsonPath, json};
use crate::emulator::activity::{Activity, Identifier};
use crate::http::error::ApiError;
use crate::http::request::context::RequestContext;
use crate::http::request::route_policy::{Api, ScimEndpoint};
use crate::rules::Findings;
use crate::scim::group::GroupEdit;
use crate::scim::{Purpose, ResourceType, read};

/// Members who joined or left are all in the effect, so this limits only the others.
const MAX_NAMED_MEMBERS: usize = 1000;
const MAX_VALUE_CHARS: usize = 1024;

/// Completes the record of an answered request, and removes its secrets.
pub fn finish(
    context: &MiddlewareContext,
    path: Option<&RawPathParams>,
    response: &Response,
) -> Activity {
    let request = &context.request;
    let mut activity = std::mem::take(&mut *request.activity.lock());
    let parameter = |name| path?.iter().find_map(|(own, value)| (own == name).then_some(value));
    let mut names = Vec::from_iter(parameter("login").map(|login| Identifier::Login(login.into())));
    if let Api::Scim(ScimEndpoint::Resources(resource)) = request.policy.api {
        activity.resource = Some(resource);
        let id = parameter("id");
        names.extend(id.map(|id| Identifier::id(resource, id)));
        // A stored user is named by the effect.
        if !request.is_read() && (resource == ResourceType::Group || activity.effect.is_none()) {
            names.extend(request.work(|| names_in_body(request, resource, id)).unwrap_or_default());
        }
    }
    activity.names.splice(0..0, names);
    if !context.summary.fault.get().is_some_and(|fault| fault.replaces_reply) {
        activity.refusal = response.extensions().get().and_then(|error: &ApiError| error.cause);
    }
    activity.redact(|text| shorten(&context.app.redactor.value(text), MAX_VALUE_CHARS));
    activity
}

/// Reads the body without the rules, so that a request that breaks one still names somebody.
fn names_in_body(
    request: &RequestContext,
    resource: ResourceType,
    id: Option<&str>,
) -> Option<Vec<Identifier>> {
    let body = json::parse_body(request.bytes()).ok()?.value;
    let unchecked = Findings::unchecked();
    let (name, external_id, members) = match (resource, id) {
        (ResourceType::User, Some(_)) => return None,
        (ResourceType::User, None) => {
            let values =
                read::pick(&body, JsonPath::Body, ["userName", "externalId"], &unchecked).ok()?;
            let [name, external_id] = values.map(|value| Some(value?.as_str()?.to_owned()));
            (name.map(Identifier::UserName), external_id, Default::default())
        }
        (ResourceType::Group, _) => {
            let edit = match id {
                Some(id) if request.method == "PATCH" => {
                    GroupEdit::from_patch(id, &body, &unchecked)
                }
                Some(id) => GroupEdit::from_body(&body, Purpose::Replace(id), &unchecked),
                None => GroupEdit::from_body(&body, Purpose::Create, &unchecked),
            };
            let GroupEdit { display_name, external_id, members, .. } = edit.ok()?;
            (display_name.map(Identifier::GroupName), external_id.flatten(), members)
        }
    };
    let members = members.ids().take(MAX_NAMED_MEMBERS).map(|id| Identifier::UserId(id.into()));
    Some(name.into_iter().chain(external_id.map(Identifier::ExternalId)).chain(members).collect())
}
