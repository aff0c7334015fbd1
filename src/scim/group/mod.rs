//! Requests that write a group. A request becomes a [`GroupEdit`] without loading the stored
//! members, so that the cost of a change does not depend on the size of the group.

mod members;

use serde_json::Value;

use super::filter::{Collection, Condition, Field, Operator, Scalar, resolve_element_filter};
use super::operation::{Op, Operation};
use super::patch::for_each_operation;
use super::read;
use super::read_only::Purpose;
use super::schema::{GROUP_URN, ResourceType};
use crate::base::JsonPath;
use crate::rules::{Findings, Refusal, Rule};

pub use members::MemberEdit;

/// The net effect of a POST, PUT or PATCH on a group. `None` leaves an attribute unchanged.
#[derive(Debug, Default)]
pub struct GroupEdit {
    pub display_name: Option<String>,
    pub external_id: Option<Option<String>>,
    pub members: MemberEdit,
    /// True for a POST or PUT that does not mention `members`, and so leaves the group empty.
    pub omits_members: bool,
}

impl GroupEdit {
    /// Parses the body of a POST or PUT, which sets every attribute.
    pub fn from_body(body: &Value, purpose: Purpose, findings: &Findings) -> Result<Self, Refusal> {
        let names = ["schemas", "externalId", "displayName", "members", "id", "meta"];
        let [schemas, external_id, display_name, members, id, meta] =
            read::attributes(body, JsonPath::Body, names, findings)?
                .map(|value| value.unwrap_or(&Value::Null));
        purpose.check_body(&[id, meta].map(Some), findings);
        read::schemas(Some(schemas), GROUP_URN, Rule::MissingAttribute, findings)?;
        let mut edit = Self {
            display_name: read::identifier(
                display_name,
                JsonPath::Body.key("displayName"),
                findings,
            )?,
            external_id: Some(read::identifier(
                external_id,
                JsonPath::Body.key("externalId"),
                findings,
            )?),
            members: MemberEdit::default(),
            omits_members: members.is_null(),
        };
        edit.members.clear();
        if !members.is_null() {
            let location = JsonPath::Body.key("members");
            edit.members.add(read::array(members, location)?, location, findings)?;
        }
        edit.finish(true, findings)
    }

    /// Parses the body of a PATCH of the group `id`.
    pub fn from_patch(id: &str, body: &Value, findings: &Findings) -> Result<Self, Refusal> {
        let mut edit = Self::default();
        let mut touches_name = false;
        for_each_operation(body, ResourceType::Group, id, findings, &mut |operation, findings| {
            let text = || {
                operation.require_plain_path()?;
                read::identifier(operation.new_value(), operation.value_location, findings)
            };
            match operation.attribute {
                "displayname" => {
                    edit.display_name = text()?;
                    touches_name = true;
                }
                "externalid" => edit.external_id = Some(text()?),
                "members" => edit.patch_members(operation, findings)?,
                _ => operation.record_unknown(findings),
            }
            Ok(())
        })?;
        edit.finish(touches_name, findings)
    }

    fn finish(self, touches_name: bool, findings: &Findings) -> Result<Self, Refusal> {
        if self.external_id == Some(None) {
            findings.record(Rule::MissingAttribute, "externalId", "is required");
        }
        if touches_name && self.display_name.is_none() {
            return Err(read::required("displayName"));
        }
        Ok(self)
    }

    fn patch_members(&mut self, operation: &Operation, findings: &Findings) -> Result<(), Refusal> {
        let location = operation.value_location;
        if operation.sub.is_some() {
            return Err(operation.invalid_path("a member can only be added or removed as a whole"));
        }
        match (operation.op, operation.filter) {
            (Op::Remove, Some(filter)) => {
                operation.record(Rule::FilteredMemberPath, findings);
                let path_location = operation.path_location.to_string();
                let selector =
                    resolve_element_filter(filter, Collection::Members, &path_location, findings)?;
                self.remove_selected(selector, operation.path_location).ok_or_else(|| {
                    operation.invalid_path("members can only be selected by value eq \"ID\"")
                })
            }
            (_, Some(_)) => {
                Err(operation.invalid_path("only a remove operation can select members"))
            }
            (Op::Remove, None) if operation.value.is_null() => {
                operation.ensure_safe_to_clear()?;
                self.members.clear();
                Ok(())
            }
            (Op::Remove, None) => {
                self.members.remove(operation.elements(findings)?, location, findings)
            }
            (op, None) => {
                if op == Op::Replace {
                    operation.ensure_safe_to_clear()?;
                    self.members.clear();
                }
                self.members.add(operation.elements(findings)?, location, findings)
            }
        }
    }

    /// Removes the members that `selector` names. Returns `None` unless it is `value eq "ID"`, or
    /// several of those joined by `or`.
    fn remove_selected(&mut self, selector: Condition, location: JsonPath) -> Option<()> {
        match selector {
            Condition::Compare(Field::ReferenceId, Operator::Eq, Scalar::Text(id)) => {
                self.members.remove_id(id, location);
                Some(())
            }
            Condition::Or(terms) => {
                terms.into_iter().try_for_each(|term| self.remove_selected(term, location))
            }
            _ => None,
        }
    }
}
