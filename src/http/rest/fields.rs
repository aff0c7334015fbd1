//! The body of a REST request. A field of the wrong type gets 422, as on GitHub.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::base::Malformed;
use crate::base::text::{excerpt, quote};
use crate::directory::ValidationError;
use crate::http::error::ApiError;
use crate::http::request::context::{NEW_API_VERSION, RequestContext};
use crate::model::MemberRole;
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::read::record_invisible;

pub struct Fields<'a> {
    request: &'a RequestContext,
    /// The `resource` that GitHub's validation errors name, such as `Team`.
    resource: &'static str,
    unread: Map<String, Value>,
}

impl<'a> Fields<'a> {
    /// Parses the request's body. An empty body counts as `{}`.
    pub fn of(request: &'a RequestContext, resource: &'static str) -> Result<Self, ApiError> {
        let body =
            if request.bytes().trim_ascii().is_empty() { Ok(Value::Null) } else { request.json() };
        match body {
            Ok(Value::Null) => Ok(Self { request, resource, unread: Map::new() }),
            Ok(Value::Object(unread)) => Ok(Self { request, resource, unread }),
            Ok(_) => {
                Err(ValidationError::invalid(resource, "data", "The body must be a JSON object.")
                    .into())
            }
            Err(Malformed::Value(cause)) => {
                Err(ValidationError::invalid(resource, "data", cause).into())
            }
            Err(error) => Err(error.into()),
        }
    }

    pub fn findings(&self) -> &Findings {
        &self.request.findings
    }

    /// Reads a field that may be absent. `kind` completes the error message "… must be". Use an
    /// `Option` as `T` to allow null.
    pub fn optional<T: DeserializeOwned>(
        &mut self,
        field: &'static str,
        kind: &str,
    ) -> Result<Option<T>, ValidationError> {
        let Some(value) = self.unread.shift_remove(field) else { return Ok(None) };
        if let Some(text) = value.as_str()
            && !["description", "reason"].contains(&field)
        {
            record_invisible(text, field, &self.request.findings);
        }
        serde_json::from_value(value).map(Some).map_err(|_| {
            ValidationError::invalid(self.resource, field, format!("{field} must be {kind}."))
        })
    }

    pub fn text(&mut self, field: &'static str) -> Result<Option<String>, ValidationError> {
        self.optional(field, "a string")
    }

    pub fn required<T: DeserializeOwned>(
        &mut self,
        field: &'static str,
        kind: &str,
    ) -> Result<T, ValidationError> {
        let missing = ValidationError {
            code: "missing_field",
            ..ValidationError::invalid(
                self.resource,
                field,
                format!("{field} is required, and must be {kind}."),
            )
        };
        self.optional(field, kind)?.ok_or(missing)
    }

    /// Reads `role`, which is `member` by default. The admin role is called `admin_name`.
    pub fn role(&mut self, admin_name: &'static str) -> Result<MemberRole, ValidationError> {
        let Some(name) = self.text("role")? else { return Ok(MemberRole::Member) };
        MemberRole::parse(&name, admin_name).ok_or_else(|| {
            let message = format!("The role is {}, not member or {admin_name}.", quote(&name));
            ValidationError::invalid(self.resource, "role", message)
        })
    }

    /// Ignores a field that GitHub documents but we do not emulate, and reports it unless it is
    /// empty.
    pub fn not_emulated(&mut self, field: &'static str) {
        let is_empty = |value: &Value| {
            value.is_null() || value == "" || value.as_array().is_some_and(Vec::is_empty)
        };
        if self.unread.shift_remove(field).is_some_and(|value| !is_empty(&value)) {
            self.request.findings.record(
                Rule::NotEmulated,
                field,
                "is not emulated, and was ignored",
            );
        }
    }

    /// Ignores and reports a field that the requested API version no longer has.
    pub fn removed(&mut self, field: &'static str) {
        if self.unread.shift_remove(field).is_some() {
            let problem = format_args!("is not a field of this operation in {NEW_API_VERSION}");
            self.request.findings.record(Rule::UnknownAttribute, field, problem);
        }
    }

    /// Reports every field that was not read, and fails if the request broke a denied rule.
    pub fn finish(self) -> Result<(), Refusal> {
        for key in self.unread.keys() {
            self.request.findings.record(
                Rule::UnknownAttribute,
                excerpt(key),
                "is not a field of this operation",
            );
        }
        self.request.findings.ensure_none_denied()
    }
}
