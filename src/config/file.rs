//! The TOML configuration file. An error gives a key or a line number but never a value, which
//! could be a token.

use std::collections::HashMap;
use std::path::Path;

use toml::{Table, Value};

use super::settings::{self, Setting, SettingKind};
use crate::base::encoding::{self, EncodingError};
use crate::base::text::{nearest, quote};

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("cannot read it: {0}")]
    Read(#[from] std::io::Error),
    #[error("the file {0}")]
    Encoding(#[from] EncodingError),
    #[error("line {line}: {cause}")]
    Syntax { line: usize, cause: String },
    #[error("unknown key {}; did you mean {nearest}?", quote(.key))]
    UnknownKey { key: String, nearest: &'static str },
    #[error("{0} is set twice")]
    Repeated(&'static str),
    #[error("ghes-version needs quotes, as in \"3.20\", because TOML reads 3.20 as the number 3.2")]
    UnquotedVersion,
    #[error("{key}: a TOML {found} is not valid here")]
    WrongType { key: &'static str, found: &'static str },
}

/// Reads the file into the values of each setting, keyed by the setting's name. Only the settings
/// that are `used` must be valid. An unknown key is always an error, since it may be a typo for one.
pub fn read(
    path: &Path,
    used: &[&Setting],
) -> Result<HashMap<&'static str, Vec<String>>, FileError> {
    let bytes = std::fs::read(path)?;
    let text = encoding::decode(&bytes)?;
    let table: Table = text.parse().map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        FileError::Syntax {
            line: before.matches('\n').count() + 1,
            cause: error.message().replace('\n', "; "),
        }
    })?;

    let keys = || settings::ALL.iter().filter(|setting| setting.name != settings::CONFIG.name);
    let mut values = HashMap::new();
    for (key, value) in table {
        let Some(setting) = keys().find(|setting| setting.has_key(&key)) else {
            let nearest = nearest(&key, keys().map(|setting| setting.name)).unwrap_or_default();
            return Err(FileError::UnknownKey { key, nearest });
        };
        if !used.contains(setting) {
            values.insert(setting.name, texts(setting, value).unwrap_or_default());
        } else if values.insert(setting.name, texts(setting, value)?).is_some() {
            return Err(FileError::Repeated(setting.name));
        }
    }
    Ok(values)
}

fn texts(setting: &Setting, value: Value) -> Result<Vec<String>, FileError> {
    let text = |value| match value {
        Value::String(text) => Ok(text),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Boolean(flag) if setting.kind == SettingKind::Switch => Ok(flag.to_string()),
        Value::Float(_) if setting.name == settings::GHES_VERSION.name => {
            Err(FileError::UnquotedVersion)
        }
        other => Err(FileError::WrongType { key: setting.name, found: other.type_str() }),
    };
    match value {
        Value::Array(items) if setting.kind == SettingKind::List => {
            items.into_iter().map(text).collect()
        }
        single => Ok(vec![text(single)?]),
    }
}
