//! The `settings` object of a request that creates a sandbox. Its keys are the same as in the
//! configuration file.

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::settings::{self, PER_SANDBOX, Setting, SettingKind};
use crate::base::text::quote;

#[derive(Debug, thiserror::Error)]
pub enum OverrideError {
    #[error("settings has {}, which is {}. A sandbox takes {}", quote(.key), if *.is_known { "a setting of the whole server" } else { "not a setting" }, names())]
    Key { key: String, is_known: bool },
    #[error("The settings object has {0} twice")]
    Repeated(&'static str),
    #[error("settings.{0}: expected {1}")]
    WrongType(&'static str, &'static str),
}

pub fn read(
    object: &Map<String, Value>,
) -> Result<HashMap<&'static str, Vec<String>>, OverrideError> {
    let mut values = HashMap::new();
    for (key, value) in object {
        let find_in = |all: &[&'static Setting]| all.iter().copied().find(|it| it.has_key(key));
        let unknown_key =
            || OverrideError::Key { key: key.clone(), is_known: find_in(settings::ALL).is_some() };
        let setting = find_in(PER_SANDBOX).ok_or_else(unknown_key)?;
        if values.insert(setting.name, texts(setting, value)?).is_some() {
            return Err(OverrideError::Repeated(setting.name));
        }
    }
    Ok(values)
}

fn texts(setting: &Setting, value: &Value) -> Result<Vec<String>, OverrideError> {
    let is_list = setting.kind == SettingKind::List;
    let text = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) if !is_list => Ok(number.to_string()),
        _ if is_list => {
            Err(OverrideError::WrongType(setting.name, "a string or an array of strings"))
        }
        _ => Err(OverrideError::WrongType(setting.name, "a string or a number")),
    };
    match value {
        Value::Array(items) if is_list => items.iter().map(text).collect(),
        single => Ok(vec![text(single)?]),
    }
}

fn names() -> String {
    PER_SANDBOX.iter().map(|setting| setting.name).collect::<Vec<_>>().join(", ")
}
