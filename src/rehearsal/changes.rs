//! The file that `apply` takes, which is a plan or a list of links.

use super::edited_plan::check_rename;
use super::input::{
    FileSummary, InputError, Link, Options, PlanRow, SourceFile, read_links, read_plan,
};
use crate::base::text::counted;
use crate::config::SandboxSettings;

pub enum Changes {
    Renames(Vec<PlanRow>),
    /// Only those that name a group.
    Links(Vec<Link>),
}

pub fn read_changes(
    file: SourceFile,
    options: &Options,
    settings: &SandboxSettings,
) -> Result<(Changes, FileSummary), InputError> {
    match read_plan(file, options) {
        Ok((rows, summary)) => {
            for PlanRow { line, login, new_login, .. } in &rows {
                check_rename(login, new_login, settings)
                    .map_err(|problem| InputError::Damaged { line: *line, problem })?;
            }
            return Ok((Changes::Renames(rows), summary));
        }
        Err(InputError::MissingColumns { .. } | InputError::NoHeader) => {}
        Err(error) => return Err(error),
    }
    let (links, mut summary) = read_links(file, options).map_err(|error| match error {
        InputError::MissingColumns { needed, columns } => {
            let needed = format!("login, new_login for a plan, or {needed} for links");
            InputError::MissingColumns { needed, columns }
        }
        error => error,
    })?;
    let (unlinked, links): (Vec<Link>, _) =
        links.into_iter().partition(|link| link.group.is_empty());
    if !unlinked.is_empty() {
        let teams = counted(unlinked.len() as u64, "team");
        summary
            .remarks
            .push(format!("It gives no group for {teams}. Such a team is left as it is."));
    }
    Ok((Changes::Links(links), summary))
}
