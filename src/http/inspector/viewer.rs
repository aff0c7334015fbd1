//! Who is using the inspector, which directory they see, and where its pages are.

use std::fmt::Display;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::http::error::ApiError;

pub const HOME: &str = "/_emulator/";
pub const PAGES: &str = "/_emulator/ui";
pub const SANDBOXES: &str = "/_emulator/ui/sandboxes";

#[derive(Clone, Default)]
pub struct Viewer {
    /// The id of the sandbox that is shown, or `None` for the main directory.
    pub sandbox: Option<String>,
    /// True if the viewer has one of the server's own tokens, and so may open any sandbox.
    pub may_switch: bool,
    /// The name of the emulated GitHub. It is empty if the sandbox is gone.
    pub platform: String,
    /// The public scheme and host of the server.
    pub origin: String,
    pub scim_root: String,
    /// The scheme and host of the request, if `--base-url` names another host.
    pub direct_origin: Option<String>,
}

impl Viewer {
    /// Returns the address of one of the pages of the directory that is shown.
    pub fn href(&self, page: impl Display) -> String {
        match &self.sandbox {
            Some(id) => format!("{SANDBOXES}/{id}/{page}"),
            None => format!("{PAGES}/{page}"),
        }
    }

    pub fn scim_url(&self) -> String {
        self.origin.clone() + &self.scim_root
    }

    pub fn home(&self) -> String {
        home_of(self.sandbox.as_deref())
    }
}

/// Returns the address of the first page of a sandbox, or of the main directory.
pub fn home_of(sandbox: Option<&str>) -> String {
    sandbox.map_or(HOME.into(), |id| format!("{SANDBOXES}/{id}/requests"))
}

/// Returns the id of the sandbox that a page's path names.
pub fn sandbox_in(path: &str) -> Option<&str> {
    path.strip_prefix(SANDBOXES)?.strip_prefix('/')?.split('/').next().filter(|id| !id.is_empty())
}

impl<S: Sync> FromRequestParts<S> for Viewer {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        parts.extensions.get().cloned().ok_or_else(ApiError::bug)
    }
}
