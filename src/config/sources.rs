//! Where a setting's text comes from. Flag beats variable beats file.

use std::collections::HashMap;
use std::path::Path;

use super::error::{ConfigError, Invalid};
use super::file;
use super::flags::Flags;
use super::settings::{self, Setting, Shape};

/// In rising order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Default,
    File,
    Variable,
    Flag,
    /// The request for a sandbox.
    Request,
}

#[derive(Clone, Default)]
pub struct Sources {
    flags: Flags,
    request: HashMap<&'static str, Vec<String>>,
    file_name: String,
    file: HashMap<&'static str, Vec<String>>,
}

impl Sources {
    pub fn new(flags: &Flags) -> Result<Self, ConfigError> {
        let mut sources = Self { flags: flags.clone(), ..Self::default() };
        if let Some(name) = sources.text(settings::CONFIG)? {
            sources.file = file::read(Path::new(&name))
                .map_err(|cause| ConfigError::File { name: name.clone(), cause })?;
            sources.file_name = name;
        }
        Ok(sources)
    }

    pub fn with_request(&self, request: HashMap<&'static str, Vec<String>>) -> Self {
        Self { request, ..self.clone() }
    }

    /// An empty variable counts as unset, since Compose and CI systems make those so easily.
    pub fn values_from(
        &self,
        setting: &Setting,
        source: Source,
    ) -> Result<Vec<String>, ConfigError> {
        let values: Vec<String> = match source {
            Source::Default => setting.default.map(str::to_owned).into_iter().collect(),
            Source::File => self.file.get(setting.name).cloned().unwrap_or_default(),
            Source::Variable => match std::env::var(setting.variable()) {
                Ok(text) if !text.trim().is_empty() => vec![text],
                Ok(_) | Err(std::env::VarError::NotPresent) => Vec::new(),
                Err(_) => return Err(self.blame(setting, source, Invalid::NotUtf8)),
            },
            Source::Flag => self.flags.values(setting),
            Source::Request => self.request.get(setting.name).cloned().unwrap_or_default(),
        };
        if values.iter().any(|value| value.trim().is_empty()) {
            return Err(self.blame(setting, source, Invalid::Empty));
        }
        Ok(match setting.shape {
            Shape::List => {
                values.iter().flat_map(|text| text.split_whitespace()).map(Into::into).collect()
            }
            _ => values.iter().map(|text| text.trim().to_owned()).collect(),
        })
    }

    /// The strongest source that has the setting.
    pub fn source(&self, setting: &Setting) -> Source {
        if self.request.contains_key(setting.name) {
            return Source::Request;
        }
        [Source::Flag, Source::Variable, Source::File]
            .into_iter()
            .find(|source| {
                !self.values_from(setting, *source).is_ok_and(|values| values.is_empty())
            })
            .unwrap_or(Source::Default)
    }

    pub fn list<T, E: Into<Invalid>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, ConfigError> {
        let source = self.source(setting);
        let parse = |text: &String| parse(text).map_err(|cause| self.blame(setting, source, cause));
        self.values_from(setting, source)?.iter().map(parse).collect()
    }

    pub fn optional<T, E: Into<Invalid>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, ConfigError> {
        Ok(self.list(setting, parse)?.pop())
    }

    /// For a setting that has a default.
    pub fn value<T, E: Into<Invalid>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T, ConfigError> {
        self.optional(setting, parse)?.ok_or(ConfigError::Missing(setting.name))
    }

    pub fn text(&self, setting: &Setting) -> Result<Option<String>, ConfigError> {
        Ok(self.values_from(setting, self.source(setting))?.pop())
    }

    /// Of two settings that exclude each other, whether the first is the one to use.
    pub fn prefers(&self, first: &Setting, second: &Setting) -> Result<bool, ConfigError> {
        match (self.source(first), self.source(second)) {
            (a, b) if a == b && a != Source::Default => {
                Err(self.blame(first, a, Invalid::Excludes(second.name)))
            }
            (a, b) => Ok(a > b),
        }
    }

    /// An error that names the setting the way the user wrote it.
    pub fn blame(
        &self,
        setting: &Setting,
        source: Source,
        cause: impl Into<Invalid>,
    ) -> ConfigError {
        ConfigError::Setting { setting: self.name(setting, source), cause: cause.into() }
    }

    pub fn name(&self, setting: &Setting, source: Source) -> String {
        match source {
            Source::Flag | Source::Default => format!("--{}", setting.name),
            Source::Request => format!("settings.{}", setting.name),
            Source::Variable => setting.variable(),
            Source::File => format!("{}: {}", self.file_name, setting.name),
        }
    }
}
