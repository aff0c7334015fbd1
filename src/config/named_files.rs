//! The files that the settings name. A command leaves them alone even if it does not use those
//! settings, because a server that shares them does.

use std::path::PathBuf;

use super::settings::{
    CONFIG, DATABASE, SAML_CERTIFICATE, SAML_IDP_METADATA, SEED, Setting, TLS_CERT, TLS_KEY,
    TLS_SELF_SIGNED,
};
use super::sources::{Source, Sources};
use crate::store::DatabaseUrl;

pub struct NamedFile {
    pub setting: &'static Setting,
    /// The setting's name, spelled as the user wrote it.
    pub name: String,
    pub path: PathBuf,
}

pub fn all(sources: &Sources) -> Vec<NamedFile> {
    let mut settings = vec![CONFIG, SEED, SAML_IDP_METADATA, SAML_CERTIFICATE, DATABASE];
    if self_signed_certificate(sources).is_some() {
        settings.push(TLS_SELF_SIGNED);
    } else {
        settings.extend([TLS_CERT, TLS_KEY]);
    }
    let mut files = Vec::new();
    for setting in settings {
        let Some(value) = sources.given_text(setting) else { continue };
        let name = match sources.given_source(setting) {
            Source::Default => format!("the default {}", setting.name),
            source => sources.name(setting, source),
        };
        let named = |path| NamedFile { setting, name: name.clone(), path };
        files.extend(paths(setting, &value).into_iter().map(named));
    }
    files
}

pub fn self_signed_certificate(sources: &Sources) -> Option<PathBuf> {
    if sources.given_source(TLS_SELF_SIGNED) < sources.given_source(TLS_CERT) {
        return None;
    }
    sources.given_text(TLS_SELF_SIGNED).map(PathBuf::from)
}

/// Returns the file that `value` names, and those that are kept beside it.
fn paths(setting: &Setting, value: &str) -> Vec<PathBuf> {
    if setting == TLS_SELF_SIGNED {
        return vec![value.into(), format!("{value}.key").into()];
    }
    if setting != DATABASE {
        return vec![value.into()];
    }
    let Ok(DatabaseUrl::File(path)) = value.parse() else { return Vec::new() };
    let path = path.to_string_lossy();
    let path = path.strip_prefix("file:").unwrap_or(&path);
    ["", "-wal", "-shm"].map(|suffix| format!("{path}{suffix}").into()).into()
}
