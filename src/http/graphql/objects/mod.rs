//! Resolvers for the schema's object types, starting at `Query`.

mod accounts;
mod enterprise;

use chrono::DateTime;

use super::execute::field::{QueryField, Result};
use super::execute::value::{Object, Value};
use crate::base::Timestamp;
use crate::directory::OrgRef;
use crate::graphql::QueryError;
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
                let account = found
                    .ok_or_else(|| not_found(field, "an Organization with the login", &login))?;
                Ok(Value::object(OrganizationObject(account)))
            }
            "enterprise" => {
                let slug = field.text("slug").unwrap_or_default();
                let found = EnterpriseObject::find(field, &slug);
                Ok(Value::object(
                    found.ok_or_else(|| not_found(field, "an Enterprise with the slug", &slug))?,
                ))
            }
            "rateLimit" => Ok(rate_limit(field)),
            _ => Err(field.unresolved()),
        }
    }
}

fn user(field: &QueryField, login: &str) -> Result<Value> {
    let found = field.read(async |reader| reader.person(login).await)?;
    Ok(UserObject::alone(found.ok_or_else(|| not_found(field, "a User with the login", login))?))
}

fn rate_limit(field: &QueryField) -> Value {
    let Some(quota) = field.request.quota.get() else { return Value::NULL };
    let reset = DateTime::from_timestamp(quota.reset, 0).map(Timestamp::from);
    let fields = vec![
        ("cost", Value::leaf(1)),
        ("limit", Value::leaf(quota.limit.min(i32::MAX as u32))),
        ("nodeCount", Value::leaf(field.query.node_count)),
        ("remaining", Value::leaf(quota.remaining.min(i32::MAX as u32))),
        ("resetAt", Value::optional(reset.as_ref().map(Timestamp::whole_seconds))),
        ("used", Value::leaf(quota.used)),
    ];
    Value::record("RateLimit", fields)
}

fn not_found(field: &QueryField, what: &str, name: &str) -> QueryError {
    let name = field.query.quotable(name);
    QueryError::of_kind("NOT_FOUND", format!("Could not resolve to {what} of '{name}'."))
}
