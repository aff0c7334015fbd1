//! The parts of a query that our schema lacks. GitHub's schema may have them, so they get the
//! finding `not-emulated`, unless they are known to be only on the other platform.

use apollo_compiler::ast::{Definition, Document, Field, NamedType, OperationType, Selection};
use apollo_compiler::parser::{SourceMap, SourceSpan};
use serde_json::{Value, json};

use super::error::{MAX_ERRORS, QueryError};
use super::schema::Schemas;
use crate::base::text::excerpt;
use crate::rules::{Findings, Rule};

/// Returns an error for each operation, type, field and argument that is not emulated.
pub fn find(schemas: Schemas, document: &Document, findings: &Findings) -> Vec<QueryError> {
    let sources = &document.sources;
    let mut finder =
        NotEmulatedFinder { schemas, sources, findings, path: Vec::new(), errors: Vec::new() };
    for definition in &document.definitions {
        match definition {
            Definition::OperationDefinition(operation) => {
                let kind = operation.operation_type.name();
                let name = operation.name.as_ref().map(|name| format!("{kind} {}", excerpt(name)));
                finder.path = vec![name.unwrap_or(kind.into())];
                if operation.operation_type != OperationType::Query {
                    let message = format!("This operation is a {kind}");
                    let code = json!({"code": "unsupportedOperation"});
                    finder.report(kind, false, message, code, operation.location());
                    continue;
                }
                for variable in &operation.variables {
                    finder.check_type(variable.ty.inner_named_type());
                }
                finder.check_selections("Query", &operation.selection_set);
            }
            Definition::FragmentDefinition(fragment) => {
                finder.path = vec![format!("fragment {}", excerpt(&fragment.name))];
                finder.check_type(&fragment.type_condition);
                finder.check_selections(&fragment.type_condition, &fragment.selection_set);
            }
            _ => {}
        }
    }
    finder.errors
}

struct NotEmulatedFinder<'a> {
    schemas: Schemas,
    sources: &'a SourceMap,
    findings: &'a Findings,
    path: Vec<String>,
    errors: Vec<QueryError>,
}

impl NotEmulatedFinder<'_> {
    fn check_type(&mut self, name: &NamedType) {
        if !self.schemas.own.types.contains_key(name) {
            let shown = excerpt(name);
            let code = json!({"code": "undefinedType", "typeName": shown});
            let message = format!("Type '{shown}' doesn't exist");
            let is_elsewhere = self.schemas.other.types.contains_key(name);
            self.report(&shown, is_elsewhere, message, code, name.location());
        }
    }

    fn check_selections(&mut self, parent: &str, selections: &[Selection]) {
        for selection in selections {
            match selection {
                Selection::Field(field) => {
                    self.path.push(excerpt(field.alias.as_ref().unwrap_or(&field.name)));
                    self.check_field(parent, field);
                    self.path.pop();
                }
                Selection::InlineFragment(fragment) => {
                    if let Some(name) = &fragment.type_condition {
                        self.check_type(name);
                    }
                    let parent = fragment.type_condition.as_deref().unwrap_or(parent);
                    self.check_selections(parent, &fragment.selection_set);
                }
                Selection::FragmentSpread(_) => {}
            }
        }
    }

    fn check_field(&mut self, parent: &str, field: &Field) {
        // A field of a union or of a scalar is invalid on GitHub too, and validation says so.
        let schema = self.schemas.own;
        if schema.get_object(parent).is_none() && schema.get_interface(parent).is_none() {
            return;
        }
        let name = excerpt(&field.name);
        let Ok(definition) = schema.type_field(parent, &field.name) else {
            let code = json!({"code": "undefinedField", "typeName": parent, "fieldName": name});
            let message = format!("Field '{name}' doesn't exist on type '{parent}'");
            let span = field.alias.as_ref().unwrap_or(&field.name).location();
            let is_elsewhere = self.schemas.other.type_field(parent, &field.name).is_ok();
            return self.report(&format!("{parent}.{name}"), is_elsewhere, message, code, span);
        };
        for argument in &field.arguments {
            if definition.argument_by_name(&argument.name).is_none() {
                let shown = excerpt(&argument.name);
                let code = json!({"code": "argumentNotAccepted", "name": name, "typeName": "Field", "argumentName": shown});
                let message = format!("Field '{name}' doesn't accept argument '{shown}'");
                let part = format!("{parent}.{name}({shown}:)");
                self.report(&part, false, message, code, argument.location());
            }
        }
        self.check_selections(definition.ty.inner_named_type(), &field.selection_set);
    }

    /// Adds a finding about `part`, and an error that starts with GitHub's `message`.
    fn report(
        &mut self,
        part: &str,
        is_elsewhere: bool,
        message: String,
        extensions: Value,
        span: Option<SourceSpan>,
    ) {
        let platform = self.schemas.platform_name();
        let message = if is_elsewhere {
            self.findings.record(
                Rule::OtherPlatform,
                part,
                format_args!("does not exist on {platform}"),
            );
            message
        } else {
            self.findings.record(Rule::NotEmulated, part, "is not emulated");
            format!("{message}. It is not emulated by ghes-scim, but {platform} may have it.")
        };
        if self.errors.len() == MAX_ERRORS {
            return;
        }
        let path = self.path.iter().map(|key| json!(key)).collect();
        let error =
            QueryError { path, extensions: Some(extensions.into()), ..QueryError::new(message) };
        self.errors.push(error.at(span, self.sources));
    }
}
