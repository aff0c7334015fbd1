//! Resolvers for the schema's object types, starting at `Query`.

mod accounts;
mod enterprise;

use super::error::QueryError;
use super::execute::field::{QueryField, Result};
use super::execute::value::{Object, Value};
use crate::base::text::excerpt;
use crate::directory::OrgRef;
use accounts::{OrganizationObject, UserObject};
use enterprise::EnterpriseObject;

pub struct Root;

impl Object for Root {
    fn type_name(&self) -> &'static str {
        "Query"
    }

    fn resolve(&self, field: &QueryField) -> Result<Value> {
        match field.name() {
            "viewer" => user(field, &field.request.platform().setup_user()),
            "user" => user(field, &field.text("login").unwrap_or_default()),
            "organization" => {
                let login = field.text("login").unwrap_or_default();
                let name = OrgRef::Login(login.clone());
                let found = field.read(async |reader| reader.organization(&name).await)?;
                let account =
                    found.ok_or_else(|| not_found("an Organization with the login", &login))?;
                Ok(Value::object(OrganizationObject(account)))
            }
            "enterprise" => {
                let slug = field.text("slug").unwrap_or_default();
                let found = EnterpriseObject::find(field, &slug);
                Ok(Value::object(
                    found.ok_or_else(|| not_found("an Enterprise with the slug", &slug))?,
                ))
            }
            _ => Err(field.unresolved()),
        }
    }
}

fn user(field: &QueryField, login: &str) -> Result<Value> {
    let found = field.read(async |reader| reader.person(login).await)?;
    Ok(UserObject::alone(found.ok_or_else(|| not_found("a User with the login", login))?))
}

fn not_found(what: &str, name: &str) -> QueryError {
    QueryError::of_kind("NOT_FOUND", format!("Could not resolve to {what} of '{}'.", excerpt(name)))
}
