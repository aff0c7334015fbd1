//! Applying a PATCH to a user. It works on a copy, so a failed PATCH changes nothing.

use serde_json::{Value, json};

use super::attributes::{Element, Name, User};
use super::draft::Draft;
use super::elements::List;
use crate::base::text::quote;
use crate::rules::{Findings, Reason, Refusal, Rule};
use crate::scim::filter::{Condition, Field, Operator, Scalar, resolve_element_filter};
use crate::scim::operation::{Op, Operation};
use crate::scim::patch::for_each_operation;
use crate::scim::read;
use crate::scim::schema::ResourceType;

impl User {
    /// Returns a copy of the user with the PATCH `body` applied. `id` is the id in the URL.
    pub fn patched(&self, id: &str, body: &Value, findings: &Findings) -> Result<User, Refusal> {
        let mut draft = Draft::of(self);
        for_each_operation(body, ResourceType::User, id, findings, &mut |operation, findings| {
            apply(&mut draft, operation, findings)
        })?;
        // Elements without a value are dropped only now, because an element may get its type in one
        // operation and its value in the next.
        draft.emails.retain(|email| !email.value.is_empty());
        if let Some(roles) = &mut draft.roles {
            roles.retain(|role| !role.value.is_empty());
        }
        draft.finish(Some(self), findings)
    }
}

fn apply(draft: &mut Draft, operation: &Operation, findings: &Findings) -> Result<(), Refusal> {
    let location = operation.value_location;
    let mut value = operation.new_value();
    if value.as_array().is_some_and(Vec::is_empty) {
        findings.record(Rule::EmptyArrayValue, location, "is an empty array");
        if operation.op == Op::Add {
            return Ok(());
        }
        value = &Value::Null;
    }
    let text = || {
        operation.require_plain_path().and_then(|()| read::identifier(value, location, findings))
    };
    match operation.attribute {
        "username" => draft.user_name = text()?,
        "externalid" => draft.external_id = text()?,
        "displayname" => draft.display_name = text()?,
        "active" => {
            operation.require_plain_path()?;
            draft.active = read::boolean(value, location, findings)?;
        }
        "name" if operation.filter.is_some() => {
            return Err(operation.invalid_path("name is not a list"));
        }
        "name" => match operation.sub {
            None => draft.merge_name(value, location, findings)?,
            Some(sub) => {
                let mut parts = Name::PARTS.into_iter().zip(draft.name.parts_mut());
                match parts.find(|(name, _)| name.eq_ignore_ascii_case(sub)) {
                    Some((_, part)) => *part = read::string(value, location, findings)?,
                    None => operation.record_unknown(findings),
                }
            }
        },
        "emails" => {
            ListEdit { list: List::Emails, operation, value }.apply(&mut draft.emails, findings)?
        }
        "roles" => {
            if operation.op == Op::Remove {
                findings.record(
                    Rule::RemoveRoles,
                    operation.path_location,
                    "points to roles in a remove operation",
                );
            }
            let before = draft.roles.take();
            let mut roles = before.clone().unwrap_or_default();
            ListEdit { list: List::Roles, operation, value }.apply(&mut roles, findings)?;
            let stays_listed = before.is_some() && operation.op != Op::Remove;
            draft.roles = (stays_listed || !roles.is_empty()).then_some(roles);
        }
        _ => operation.record_unknown(findings),
    }
    Ok(())
}

/// One operation on `emails` or `roles`.
struct ListEdit<'a> {
    list: List,
    operation: &'a Operation<'a>,
    /// The new value, which is null if the target is being cleared.
    value: &'a Value,
}

impl ListEdit<'_> {
    fn apply(&self, elements: &mut Vec<Element>, findings: &Findings) -> Result<(), Refusal> {
        let operation = self.operation;
        let field = operation.sub.and_then(|sub| self.list.sub_attribute(sub));
        match (operation.filter, operation.sub) {
            (_, Some(_)) if field.is_none() => operation.record_unknown(findings),
            (None, None) => self.edit_whole_list(elements, findings)?,
            (None, Some(_)) => {
                operation.record(Rule::PathForm, findings);
                if self.value.is_null() {
                    operation.ensure_safe_to_clear()?;
                }
                self.edit_selected(elements, &Condition::Constant(true), field, findings)?;
            }
            (Some(filter), sub) => {
                let rule =
                    if sub.is_some() { Rule::FilteredSubAttribute } else { Rule::FilteredPath };
                operation.record(rule, findings);
                let collection = self.list.collection();
                let path_location = operation.path_location.to_string();
                let selector =
                    resolve_element_filter(filter, collection, &path_location, findings)?;
                self.edit_selected(elements, &selector, field, findings)?;
            }
        }
        self.list.check_length(elements.len())
    }

    fn edit_whole_list(
        &self,
        elements: &mut Vec<Element>,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        let operation = self.operation;
        let location = operation.value_location;
        if operation.value.is_null() {
            operation.ensure_safe_to_clear()?;
            elements.clear();
            return Ok(());
        }
        let items = operation.elements(findings)?;
        match operation.op {
            Op::Replace => {
                operation.ensure_safe_to_clear()?;
                // GitHub takes this value to mean "no roles".
                let is_none = self.list == List::Roles && items == [json!({"value": ""})];
                *elements =
                    self.list.read_all(if is_none { &[] } else { items }, location, findings)?;
            }
            Op::Add => {
                for new in self.list.read_all(items, location, findings)? {
                    if new.primary == Some(true) {
                        for element in elements.iter_mut() {
                            demote(element);
                        }
                    }
                    match elements.iter_mut().find(|old| self.list.is_same(old, &new)) {
                        Some(old) => {
                            old.primary = new.primary.or(old.primary);
                            old.kind = new.kind.or(old.kind.take());
                            old.display = new.display.or(old.display.take());
                        }
                        None => elements.push(new),
                    }
                }
            }
            Op::Remove => {
                let named = self.list.read_partial(items, location, findings)?;
                elements.retain(|old| !named.iter().any(|named| self.list.is_same(old, named)));
            }
        }
        Ok(())
    }

    fn edit_selected(
        &self,
        elements: &mut Vec<Element>,
        selector: &Condition,
        field: Option<Field>,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        let is_selected = |element: &Element| selector.matches(&|field| element.get(field));
        if self.value.is_null() && matches!(field, None | Some(Field::Value)) {
            elements.retain(|element| !is_selected(element));
            return Ok(());
        }
        let mut selected: Vec<bool> = elements.iter().map(is_selected).collect();
        if !selected.contains(&true) && !self.value.is_null() {
            let mut created = Element::default();
            self.fill_to_match(&mut created, selector, findings)?;
            elements.push(created);
            selected.push(true);
        }
        let mut promoted = false;
        for (element, _) in elements.iter_mut().zip(&selected).filter(|(_, selected)| **selected) {
            self.edit_element(element, field, findings)?;
            promoted |= element.primary == Some(true);
        }
        if promoted {
            for (element, _) in elements.iter_mut().zip(selected).filter(|(_, selected)| !selected)
            {
                demote(element);
            }
        }
        Ok(())
    }

    fn edit_element(
        &self,
        element: &mut Element,
        field: Option<Field>,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        let location = self.operation.value_location;
        let Some(field) = field else {
            let item = match self.value.as_array().map(Vec::as_slice) {
                Some([only]) => only,
                _ => self.value,
            };
            // A role is replaced whole. An email keeps the sub-attributes that the object omits,
            // because GitHub requires all of them.
            if self.operation.op == Op::Replace && self.list == List::Roles {
                *element =
                    Element { value: std::mem::take(&mut element.value), ..Element::default() };
            }
            self.list.merge(element, item, location, findings)?;
            if self.list == List::Emails && element.value.is_empty() {
                return Err(read::required(location.key("value")));
            }
            return Ok(());
        };
        if self.value.is_null() && self.list == List::Emails {
            let problem = "removes a sub-attribute that an email needs";
            findings.record(Rule::MissingSubAttribute, self.operation.path_location, problem);
        }
        self.list.set(element, field, self.value, location, findings)
    }

    /// Fills in a new element so that it matches `selector`. Fails unless the selector consists of
    /// `eq` comparisons joined by `and`.
    fn fill_to_match(
        &self,
        element: &mut Element,
        selector: &Condition,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        let location = self.operation.path_location;
        match selector {
            Condition::Constant(true) => Ok(()),
            Condition::Compare(field, Operator::Eq, wanted) => {
                let value = match wanted {
                    Scalar::Text(text) => Value::from(text.as_str()),
                    Scalar::Bool(flag) => Value::from(*flag),
                };
                self.list.set(element, *field, &value, location, findings)
            }
            Condition::And(terms) => {
                terms.iter().try_for_each(|term| self.fill_to_match(element, term, findings))
            }
            _ => Err(Reason::NoTarget.because(format!(
                "{location} is {}, which matches nothing.",
                quote(self.operation.path_text)
            ))),
        }
    }
}

/// Marks an element as not primary. RFC 7644, section 3.5.2, requires this of the other elements
/// when one becomes primary.
fn demote(element: &mut Element) {
    element.primary = element.primary.map(|_| false);
}
