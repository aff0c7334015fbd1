//! Suggesting the column for `--column`, when a file's shape is not known.

use std::collections::HashSet;

use uuid::Uuid;

use super::booleans;
use super::error::InputError;
use super::formats::{Table, is_secret};
use crate::base::text::fold;

const SAMPLE_ROWS: usize = 50;
/// A column is preferred if its name has one of these words, and the earlier the more so.
const LIKELY_WORDS: [&str; 6] = ["login", "upn", "mail", "user", "account", "name"];

/// Returns the column whose values look most like user names, if any column's do.
pub fn likely_column(table: &dyn Table, is_of_groups: bool) -> Option<&str> {
    let columns = table.columns();
    let readable = |index: &usize| !is_secret(&columns[*index]) && !columns[*index].is_empty();
    let wanted: Vec<usize> = (0..columns.len()).filter(readable).collect();
    let mut samples = vec![Vec::new(); wanted.len()];
    let mut rows = 0;
    // An error only ends the sample, and so does the limit.
    let _ = table.rows(&wanted, &mut Vec::new(), &mut |_, cells| {
        for (sample, cell) in samples.iter_mut().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            sample.push(fold(cell));
        }
        rows += 1;
        if rows < SAMPLE_ROWS { Ok(()) } else { Err(InputError::Empty) }
    });
    let rank = |(index, sample): (&usize, &Vec<String>)| {
        let name = fold(&columns[*index]);
        // In a file of groups, a column that is only called a name is probably the group's.
        let counts = |word: &&str| name.contains(word) && !(is_of_groups && *word == "name");
        let word = LIKELY_WORDS.iter().position(counts);
        let distinct: HashSet<&String> =
            sample.iter().filter(|it| looks_like_user_name(it)).collect();
        let are_addresses = sample.iter().all(|value| value.contains('@'));
        // A bare word could be anything, so then the column's name has to agree.
        let fits = distinct.len() * 2 > rows && (are_addresses || word.is_some());
        fits.then_some((
            (word.unwrap_or(LIKELY_WORDS.len()), !are_addresses),
            columns[*index].as_str(),
        ))
    };
    wanted.iter().zip(&samples).filter_map(rank).min_by_key(|(rank, _)| *rank).map(|(_, name)| name)
}

fn looks_like_user_name(value: &str) -> bool {
    value.chars().any(char::is_alphabetic)
        && value.chars().all(|c| c.is_alphanumeric() || "@._-+'#\\".contains(c))
        && booleans::boolean(value).or(booleans::is_sent(value)).is_none()
        && Uuid::try_parse(value).is_err()
}
