//! The choice of GHES release for a written configuration, from what the server says.

use crate::base::text::one_line;
use crate::config::SandboxSettings;
use crate::model::Release;

/// The release to write, if the settings should get one, and what to tell the user.
pub struct ReleaseChoice {
    pub release: Option<Release>,
    pub remark: Option<String>,
}

/// Chooses the known release that is nearest to `version`, which the server reported.
/// A platform that the user chose is never replaced.
pub fn choose(version: Option<&str>, settings: &SandboxSettings) -> ReleaseChoice {
    let Some((version, nearest)) = version.zip(version.and_then(Release::nearest)) else {
        let remark =
            "The server names no GHES release. If it is GitHub's cloud, add --cloud SHORTCODE.";
        return ReleaseChoice {
            release: None,
            remark: settings.platform().release.map(|_| remark.into()),
        };
    };
    let only_remark = |remark: String| ReleaseChoice { release: None, remark: Some(remark) };
    let is_known = Release::parse(version).is_some();
    let version = one_line(version);
    match settings.platform().release {
        None => only_remark(format!("The server is GHES {version}, but --cloud was given.")),
        Some(chosen) if settings.has_chosen_release && chosen.line() != nearest.line() => {
            only_remark(format!(
                "The server is GHES {version}, but --ghes-version {} was given.",
                chosen.line()
            ))
        }
        Some(_) => ReleaseChoice {
            release: Some(nearest),
            remark: (!is_known).then(|| {
                format!(
                    "ghes-scim knows GHES {}, and not {version}. The nearest is --ghes-version {}.",
                    Release::known(),
                    nearest.line()
                )
            }),
        },
    }
}
