//! The TOML file. Errors give a key or a line but no text from it, which could be a token.

use std::collections::HashMap;
use std::path::Path;

use toml::{Table, Value};

use super::settings::{self, Setting, Shape};
use crate::scim::encoding;
use crate::scim::text::{nearest, quote};

pub fn read(path: &Path) -> Result<HashMap<&'static str, Vec<String>>, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read it: {error}"))?;
    let text = encoding::decode(&bytes).map_err(|cause| format!("the file {cause}"))?;
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        format!(
            "line {}: {}",
            before.matches('\n').count() + 1,
            error.message().replace('\n', "; ")
        )
    })?;

    let keys = || settings::ALL.iter().filter(|setting| setting.name != settings::CONFIG.name);
    let mut values = HashMap::new();
    for (key, value) in table {
        let Some(setting) = keys().find(|setting| setting.name == key.replace('_', "-")) else {
            let nearest = nearest(&key, keys().map(|setting| setting.name)).unwrap_or_default();
            return Err(format!("unknown key {}; did you mean {nearest}?", quote(&key)));
        };
        if values.insert(setting.name, texts(setting, value)?).is_some() {
            return Err(format!("{} is set twice", setting.name));
        }
    }
    Ok(values)
}

fn texts(setting: &Setting, value: Value) -> Result<Vec<String>, String> {
    let text = |value| match value {
        Value::String(text) => Ok(text),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Boolean(flag) if setting.shape == Shape::Switch => Ok(flag.to_string()),
        other => Err(format!("{}: a TOML {} is not valid here", setting.name, other.type_str())),
    };
    match value {
        Value::Array(items) if setting.shape == Shape::List => {
            items.into_iter().map(text).collect()
        }
        single => Ok(vec![text(single)?]),
    }
}
