//! The twelve operations. Each reads the request, runs one directory operation, and renders.

use axum::http::header;

use crate::directory::{ScimCall, UserChange, View};
use crate::http::App;
use crate::http::call::{self, Call};
use crate::http::reply::{ApiError, Reply, Style};
use crate::scim::group::GroupEdit;
use crate::scim::json::parse_body;
use crate::scim::query::ListQuery;
use crate::scim::render::{Renderer, Resource};
use crate::scim::selection::Selection;
use crate::scim::user::UserBody;
use crate::scim::{Findings, ResourceType};

pub struct Operation<'a> {
    pub app: &'a App,
    pub call: &'a Call<'a>,
    pub audit: ScimCall<'a>,
    pub root: &'a str,
}

impl Operation<'_> {
    pub async fn run(
        &self,
        id: Option<&str>,
        findings: &mut Findings<'_>,
    ) -> Result<Reply, ApiError> {
        let (directory, resource) = (&self.app.directory, self.audit.resource);
        let parameters = call::parameters(self.call.uri)?;
        let selection = Selection::read(&parameters, resource, findings)?;
        findings.verdict()?;
        let view = match resource {
            ResourceType::User => View::User,
            ResourceType::Group if selection.wants_members() => View::Group,
            ResourceType::Group => View::GroupWithoutMembers,
        };
        let renderer = Renderer::new(resource, self.root, &selection);
        let show = |resource: &Resource| Reply::json(Style::Scim, renderer.one(resource));

        match (self.call.method, id) {
            ("GET", None) => {
                let query = ListQuery::read(
                    &parameters,
                    resource,
                    self.app.config.max_page_size,
                    findings,
                )?;
                findings.verdict()?;
                let page = directory.resources(view, &query).await?;
                Ok(Reply::json(Style::Scim, renderer.list(&page, query.window.offset + 1)))
            }
            ("GET", Some(id)) => Ok(show(&directory.resource(view, id).await?)),
            ("POST", None) => {
                let created = self.create(view, findings).await?;
                let mut reply = show(&created).created();
                reply.set(
                    header::LOCATION,
                    format!("{}/{}s/{}", self.root, resource.name(), created.id),
                );
                Ok(reply)
            }
            ("PUT" | "PATCH", Some(id)) => {
                let updated = match resource {
                    ResourceType::User => Some(self.update_user(id, findings).await?),
                    ResourceType::Group => self.update_group(id, view, findings).await?,
                };
                Ok(updated.as_ref().map_or_else(Reply::no_content, show))
            }
            ("DELETE", Some(id)) => {
                match resource {
                    ResourceType::User => directory.delete_user(id, self.audit).await?,
                    ResourceType::Group => directory.delete_group(id, self.audit).await?,
                }
                Ok(Reply::no_content())
            }
            (_, None) => Err(ApiError::wrong_method("GET, POST")),
            (_, Some(_)) => Err(ApiError::wrong_method("GET, PUT, PATCH, DELETE")),
        }
    }

    async fn create(&self, view: View, findings: &mut Findings<'_>) -> Result<Resource, ApiError> {
        let directory = &self.app.directory;
        Ok(match self.audit.resource {
            ResourceType::User => {
                let user = self.read(UserBody::read, findings)?.into_new_user();
                directory.create_user(user, self.audit, findings).await?
            }
            ResourceType::Group => {
                let edit = self.read(GroupEdit::from_body, findings)?;
                directory.create_group(&edit, view, self.audit, findings).await?
            }
        })
    }

    async fn update_user(
        &self,
        id: &str,
        findings: &mut Findings<'_>,
    ) -> Result<Resource, ApiError> {
        let change = match self.call.method {
            "PUT" => UserChange::Replace(Box::new(self.read(UserBody::read, findings)?)),
            _ => UserChange::Patch(parse_body(self.call.body)?),
        };
        Ok(self.app.directory.update_user(id, change, self.audit, findings).await?)
    }

    async fn update_group(
        &self,
        id: &str,
        view: View,
        findings: &mut Findings<'_>,
    ) -> Result<Option<Resource>, ApiError> {
        let (edit, reply_limit) = match self.call.method {
            "PUT" => (self.read(GroupEdit::from_body, findings)?, None),
            _ => (
                self.read(GroupEdit::from_patch, findings)?,
                Some(self.app.config.patch_reply_limit.into()),
            ),
        };
        Ok(self
            .app
            .directory
            .update_group(id, &edit, (view, reply_limit), self.audit, findings)
            .await?)
    }

    fn read<T>(
        &self,
        reader: fn(&serde_json::Value, &mut Findings) -> Result<T, crate::scim::Error>,
        findings: &mut Findings,
    ) -> Result<T, ApiError> {
        let value = reader(&parse_body(self.call.body)?, findings)?;
        findings.verdict()?;
        Ok(value)
    }
}
