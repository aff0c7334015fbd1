//! The sources of a setting's value. A flag overrides an environment variable, which overrides the
//! configuration file.

use std::collections::HashMap;
use std::path::Path;

use super::error::{ConfigError, SettingError};
use super::file;
use super::flags::Flags;
use super::settings::{self, Setting, SettingKind};

/// A place where a setting can be given. Later variants take precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Default,
    File,
    Variable,
    Flag,
    /// The request that creates a sandbox.
    Request,
}

#[derive(Clone, Default)]
pub struct Sources {
    /// Any other setting has its default, whatever a variable or the file says.
    used: Vec<&'static Setting>,
    flags: Flags,
    request: HashMap<&'static str, Vec<String>>,
    file_name: String,
    file: HashMap<&'static str, Vec<String>>,
}

impl Sources {
    pub fn new(flags: &Flags, used: &[&'static Setting]) -> Result<Self, ConfigError> {
        let mut sources = Self { used: used.to_vec(), flags: flags.clone(), ..Self::default() };
        if let Some(name) = sources.text(settings::CONFIG)? {
            sources.file = file::read(Path::new(&name), used)
                .map_err(|cause| ConfigError::File { name: name.clone(), cause })?;
            sources.file_name = name;
        }
        Ok(sources)
    }

    pub fn with_request(&self, request: HashMap<&'static str, Vec<String>>) -> Self {
        Self { request, ..self.clone() }
    }

    /// Returns the values that one source has for `setting`, as far as the command uses them.
    pub fn values_from(
        &self,
        setting: &Setting,
        source: Source,
    ) -> Result<Vec<String>, ConfigError> {
        match source {
            Source::File | Source::Variable if !self.used.contains(&setting) => Ok(Vec::new()),
            _ => self.given_values(setting, source),
        }
    }

    /// Returns the values that one source has for `setting`, used or not. An empty environment
    /// variable counts as unset, because Compose and CI systems often define empty ones.
    fn given_values(&self, setting: &Setting, source: Source) -> Result<Vec<String>, ConfigError> {
        let values: Vec<String> = match source {
            Source::Default => setting.default.map(str::to_owned).into_iter().collect(),
            Source::File => self.file.get(setting.name).cloned().unwrap_or_default(),
            Source::Variable => match std::env::var(setting.variable()) {
                Ok(text) if !text.trim().is_empty() => vec![text],
                Ok(_) | Err(std::env::VarError::NotPresent) => Vec::new(),
                Err(_) => return Err(self.setting_error(setting, source, SettingError::NotUtf8)),
            },
            Source::Flag => self.flags.values(setting),
            Source::Request => self.request.get(setting.name).cloned().unwrap_or_default(),
        };
        if values.iter().any(|value| value.trim().is_empty()) {
            return Err(self.setting_error(setting, source, SettingError::Empty));
        }
        Ok(match setting.kind {
            SettingKind::List => {
                values.iter().flat_map(|text| text.split_whitespace()).map(Into::into).collect()
            }
            _ => values.iter().map(|text| text.trim().to_owned()).collect(),
        })
    }

    /// Returns the source from which the command takes the setting.
    pub fn source(&self, setting: &Setting) -> Source {
        match self.given_source(setting) {
            Source::File | Source::Variable if !self.used.contains(&setting) => Source::Default,
            source => source,
        }
    }

    /// Returns the source with the highest precedence that has the setting, used or not.
    pub fn given_source(&self, setting: &Setting) -> Source {
        if self.request.contains_key(setting.name) {
            return Source::Request;
        }
        [Source::Flag, Source::Variable, Source::File]
            .into_iter()
            .find(|source| {
                !self.given_values(setting, *source).is_ok_and(|values| values.is_empty())
            })
            .unwrap_or(Source::Default)
    }

    /// Returns the value that a server would get, without checking it.
    pub fn given_text(&self, setting: &Setting) -> Option<String> {
        self.given_values(setting, self.given_source(setting)).ok()?.pop()
    }

    pub fn list<T, E: Into<SettingError>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, ConfigError> {
        let source = self.source(setting);
        let parse =
            |text: &String| parse(text).map_err(|cause| self.setting_error(setting, source, cause));
        self.values_from(setting, source)?.iter().map(parse).collect()
    }

    pub fn optional<T, E: Into<SettingError>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, ConfigError> {
        Ok(self.list(setting, parse)?.pop())
    }

    /// Parses the value of a setting that has a default.
    pub fn value<T, E: Into<SettingError>>(
        &self,
        setting: &Setting,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T, ConfigError> {
        self.optional(setting, parse)?.ok_or(ConfigError::Missing(setting.name))
    }

    pub fn text(&self, setting: &Setting) -> Result<Option<String>, ConfigError> {
        Ok(self.values_from(setting, self.source(setting))?.pop())
    }

    /// Chooses between two mutually exclusive settings. Returns true if `first` comes from a source
    /// with higher precedence, and fails if one source has both.
    pub fn prefers(&self, first: &Setting, second: &Setting) -> Result<bool, ConfigError> {
        match (self.source(first), self.source(second)) {
            (a, b) if a == b && a != Source::Default => {
                Err(self.setting_error(first, a, SettingError::Excludes(second.name)))
            }
            (a, b) => Ok(a > b),
        }
    }

    /// Builds an error that names the setting as the user wrote it.
    pub fn setting_error(
        &self,
        setting: &Setting,
        source: Source,
        cause: impl Into<SettingError>,
    ) -> ConfigError {
        ConfigError::Setting { setting: self.name(setting, source), cause: cause.into() }
    }

    /// Returns the setting's name as it is spelled in `source`.
    pub fn name(&self, setting: &Setting, source: Source) -> String {
        match source {
            Source::Flag | Source::Default => format!("--{}", setting.name),
            Source::Request => format!("settings.{}", setting.name),
            Source::Variable => setting.variable(),
            Source::File => format!("{}: {}", self.file_name, setting.name),
        }
    }
}
