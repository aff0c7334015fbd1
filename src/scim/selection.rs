//! The `attributes` and `excludedAttributes` parameters (RFC 7644, section 3.9).

use serde_json::Value;

use super::filter::parse_path;
use super::schema::ResourceType;
use crate::base::parameters::Parameters;
use crate::base::text::quote;
use crate::rules::{Findings, Reason, Refusal, Rule};

const ALWAYS_RETURNED: [&str; 2] = ["schemas", "id"];

/// An attribute's name and an optional sub-attribute, both in lower case.
type AttributeName = (String, Option<String>);

/// The attributes that a request wants in its response.
#[derive(Default)]
pub struct Selection {
    only: Option<Vec<AttributeName>>,
    excluded: Vec<AttributeName>,
}

impl Selection {
    pub fn read(
        parameters: &Parameters,
        resource: ResourceType,
        is_read: bool,
        findings: &Findings,
    ) -> Result<Self, Refusal> {
        let names_in = |parameter: &str| -> Result<Option<Vec<AttributeName>>, Refusal> {
            let Some(list) = parameters.get(parameter)? else { return Ok(None) };
            let documented = is_read
                && resource == ResourceType::Group
                && parameter == "excludedAttributes"
                && list == "members";
            if !documented {
                findings.record(
                    Rule::AttributeSelection,
                    parameter,
                    format_args!("is {}", quote(list)),
                );
            }
            let mut names = Vec::new();
            for text in list.split(',').filter(|text| !text.trim().is_empty()) {
                let path = parse_path(text).ok().filter(|path| path.filter.is_none()).ok_or_else(
                    || {
                        let cause = format!(
                            "{parameter} has {}, which is not an attribute name.",
                            quote(text)
                        );
                        Reason::InvalidValue.because(cause)
                    },
                )?;
                names.extend(path.attribute.within(resource));
            }
            Ok(if list.trim().is_empty() { None } else { Some(names) })
        };
        Ok(Self {
            only: names_in("attributes")?,
            excluded: names_in("excludedAttributes")?.unwrap_or_default(),
        })
    }

    pub fn wants_members(&self) -> bool {
        self.keeps("members", None)
    }

    /// Returns true if rendered resources must go through [`Selection::trim`]. Excluding only a
    /// group's members does not need that, because they are then never loaded.
    pub fn needs_trimming(&self) -> bool {
        self.only.is_some()
            || self.excluded.iter().any(|(name, sub)| name != "members" || sub.is_some())
    }

    /// Removes the attributes that were not selected.
    pub fn trim(&self, resource: &mut Value) {
        let Some(attributes) = resource.as_object_mut() else { return };
        attributes.retain(|name, value| {
            if ALWAYS_RETURNED.contains(&name.as_str()) {
                return true;
            }
            let parts = match value {
                Value::Array(elements) => elements.as_mut_slice(),
                other => std::slice::from_mut(other),
            };
            for part in parts.iter_mut().filter_map(Value::as_object_mut) {
                part.retain(|sub, _| self.keeps(name, Some(sub)));
            }
            self.keeps(name, None)
        });
    }

    fn keeps(&self, name: &str, sub: Option<&str>) -> bool {
        let covers = |(listed, listed_sub): &AttributeName, partly: bool| {
            listed.eq_ignore_ascii_case(name)
                && match (listed_sub, sub) {
                    (Some(listed), Some(sub)) => listed.eq_ignore_ascii_case(sub),
                    (Some(_), None) => partly,
                    (None, _) => true,
                }
        };
        self.only.as_ref().is_none_or(|only| only.iter().any(|names| covers(names, true)))
            && !self.excluded.iter().any(|names| covers(names, false))
    }
}
