//! Whether the files have all pages of a list.

use super::formats::{Format, Partial};
use super::sheet::FileSummary;

/// Adds a gap to each file that has only a part of its list, unless the other files have the rest.
/// Returns true if there is no such gap.
pub fn check_pages(files: &mut [FileSummary]) -> bool {
    let mut is_whole = true;
    for index in 0..files.len() {
        let file = &files[index];
        let Some(partial) = file.partial.clone() else { continue };
        let pages = files
            .iter()
            .filter(|it| it.format == Format::Json && (it.shape == file.shape || it.entries == 0));
        let has_last_page = pages.clone().any(|it| it.partial.is_none());
        let entries: usize = pages.map(|it| it.entries).sum();
        let gap = match partial {
            Partial::CutShort(cause) => cause,
            Partial::Total { total, .. } if entries >= total => continue,
            Partial::Total { key, total } => format!(
                "It has only {} of its entries, since {key} is {total}, so it is incomplete: only some pages were saved.",
                file.entries
            ),
            _ if has_last_page => {
                let remark = "It is one page of several. Nothing shows whether a page between it and the last is missing.";
                files[index].remarks.push(remark.into());
                continue;
            }
            Partial::NextPage { key } => {
                format!("It has {key}, so it is incomplete: only some pages were saved.")
            }
            Partial::FullPage => format!(
                "It has {} entries, which is one full page of the API, so it may be incomplete.",
                file.entries
            ),
        };
        files[index].add_gap(gap);
        is_whole = false;
    }
    is_whole
}
