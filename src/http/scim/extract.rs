//! Extractors for the user and group handlers.

use std::ops::Deref;

use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use serde::Deserialize;
use serde_json::Value;

use crate::base::paging::Page;
use crate::base::parameters::Parameters;
use crate::directory::{ScimCall, View};
use crate::emulator::activity::{Identifier, PageRead};
use crate::http::error::ApiError;
use crate::http::reply::Reply;
use crate::http::request::context::RequestContext;
use crate::http::request::extract::Query;
use crate::http::request::route_policy::{Api, ScimEndpoint};
use crate::rules::{Findings, Refusal};
use crate::scim::ResourceType;
use crate::scim::filter::{Condition, Field, Operator, Scalar};
use crate::scim::query::ListQuery;
use crate::scim::render::{Renderer, Resource};
use crate::scim::selection::Selection;

/// The `{id}` parameter of the path.
#[derive(Deserialize)]
pub struct Id {
    pub id: String,
}

/// A request for users or groups that has not broken a denied rule so far. It also renders the
/// response, with the attributes that the request selected.
pub struct ScimRequest {
    request: RequestContext,
    resource: ResourceType,
    parameters: Parameters,
    selection: Selection,
}

impl<S: Sync> FromRequestParts<S> for ScimRequest {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let request = RequestContext::from_request_parts(parts, state).await?;
        let Api::Scim(ScimEndpoint::Resources(resource)) = request.policy.api else {
            return Err(ApiError::bug());
        };
        let Query(parameters) = Query::from_request_parts(parts, state).await?;
        let selection =
            Selection::read(&parameters, resource, request.is_read(), &request.findings)?;
        request.findings.ensure_none_denied()?;
        Ok(Self { request, resource, parameters, selection })
    }
}

impl ScimRequest {
    /// Describes this request for the audit log.
    pub fn audit(&self) -> ScimCall<'_> {
        self.audited(self.resource)
    }

    /// Returns what has to be read from the directory. A group's members are skipped if the
    /// response leaves them out.
    pub fn view(&self) -> View {
        match self.resource {
            ResourceType::User => View::User,
            ResourceType::Group if self.selection.wants_members() => View::Group,
            ResourceType::Group => View::GroupWithoutMembers,
        }
    }

    pub fn list_query(&self) -> Result<ListQuery, Refusal> {
        let max_page_size = self.sandbox.settings.max_page_size;
        let query =
            ListQuery::read(&self.parameters, self.resource, max_page_size, &self.findings)?;
        self.findings.ensure_none_denied().map(|()| query)
    }

    /// Parses the body and passes it to `read`. Fails if that broke a denied rule.
    pub fn read_body<T>(
        &self,
        read: impl Fn(&Value, &Findings) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let body = self.work(|| read(&self.json()?, &self.findings))?;
        self.findings.ensure_none_denied().map(|()| body)
    }

    pub fn show(&self, resource: &Resource) -> Reply {
        Reply::scim(self.renderer().one(resource))
    }

    pub fn show_created(&self, resource: &Resource) -> Reply {
        let location = format!("{}/{}s/{}", self.root_url(), self.resource.name(), resource.id);
        self.show(resource).created().with_header(header::LOCATION, location)
    }

    pub fn show_page(&self, page: &Page<Resource>, query: &ListQuery) -> Reply {
        self.record_page(PageRead::of_scim(self.resource, query, page));
        // A page of a whole list is about nobody in particular.
        if let Some(filter) = &query.filter {
            let found = page.items.iter().map(|item| Identifier::id(self.resource, &item.id));
            self.activity.lock().names.extend(self.name_sought(filter).into_iter().chain(found));
        }
        Reply::scim(self.renderer().list(page, query.window.offset + 1))
    }

    fn name_sought(&self, filter: &Condition) -> Option<Identifier> {
        let Condition::Compare(field, Operator::Eq, Scalar::Text(text)) = filter else {
            return None;
        };
        match (field, self.resource) {
            (Field::UserName, _) => Some(Identifier::UserName(text.clone())),
            (Field::ExternalId, _) => Some(Identifier::ExternalId(text.clone())),
            (Field::DisplayName, ResourceType::Group) => Some(Identifier::GroupName(text.clone())),
            _ => None,
        }
    }

    fn renderer(&self) -> Renderer<'_> {
        Renderer::new(self.resource, &self.root_url(), &self.selection)
    }
}

impl Deref for ScimRequest {
    type Target = RequestContext;

    fn deref(&self) -> &RequestContext {
        &self.request
    }
}
