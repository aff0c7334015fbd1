//! Whether a person is enabled at the identity provider.

use super::booleans;
use super::error::InputError;
use super::field::InputField;
use super::known_shapes::ONELOGIN;
use super::shapes::column_matches;
use super::sheet::{Cell, InputRow};

/// The flags of Active Directory's `userAccountControl`.
const DISABLED: u64 = 2;
const COMPUTER_OR_TRUST: u64 = 2048 | 4096 | 8192;

/// Returns `None` if every cell that could say is empty or missing.
pub fn is_enabled(row: &InputRow) -> Result<Option<bool>, InputError> {
    let mut enabled = row.filled(InputField::Enabled);
    // OneLogin's two columns both count. In any other shape, the later columns are only fallbacks.
    if row.shape.name != ONELOGIN {
        enabled.truncate(1);
    }
    let mut answers = Vec::new();
    for (cells, true_is_disabled) in [(enabled, false), (row.filled(InputField::Disabled), true)] {
        for cell in cells {
            let answer = meaning(row, &cell, true_is_disabled || names_disabled(cell.column));
            answers.push(
                answer.ok_or_else(|| row.invalid_cell(&cell, "true, false or a known status"))?,
            );
        }
    }
    Ok(answers.into_iter().reduce(|a, b| a && b))
}

/// Returns true if the name of a column says that true means disabled.
pub fn names_disabled(column: &str) -> bool {
    let name = column.to_lowercase();
    let words = ["suspended", "disabled", "archived", "block", "inactive", "deactivated"];
    // In Entra ID's template, the column [accountEnabled] actually asks "Block sign in?".
    let is_negated = name.contains("not") || name.starts_with("un");
    column_matches(column, "[accountEnabled]")
        || !is_negated && words.iter().any(|word| name.contains(word))
}

/// Returns true if the row's `userAccountControl` is that of a computer.
pub fn is_computer(row: &InputRow) -> bool {
    row.filled(InputField::Disabled)
        .iter()
        .filter_map(flags)
        .any(|flags| flags & COMPUTER_OR_TRUST != 0)
}

fn flags(cell: &Cell) -> Option<u64> {
    if column_matches(cell.column, "userAccountControl") { cell.text.parse().ok() } else { None }
}

/// Returns true if the cell says that the person is enabled.
fn meaning(row: &InputRow, cell: &Cell, true_is_disabled: bool) -> Option<bool> {
    if let Some(flags) = flags(cell) {
        return Some(flags & DISABLED == 0);
    }
    // Some tools write the names of the flags, and some the date of a suspension.
    if column_matches(cell.column, "userAccountControl") && cell.text.contains("ACCOUNT") {
        return Some(!cell.text.contains("DISABLE"));
    }
    if true_is_disabled && is_date(&cell.text) {
        return Some(false);
    }
    if row.shape.name == ONELOGIN
        && let Ok(number) = cell.text.parse::<u8>()
    {
        // The status 0 is unactivated and 2 is suspended. The state 1 is approved.
        if column_matches(cell.column, "status") {
            return Some(!matches!(number, 0 | 2));
        } else if column_matches(cell.column, "state") {
            return Some(number == 1);
        }
    }
    booleans::boolean(&cell.text)
        .map(|value| value != true_is_disabled)
        .or_else(|| booleans::is_sent(&cell.text))
}

fn is_date(text: &str) -> bool {
    let parts: Vec<&str> =
        text.split(['T', ' ']).next().unwrap_or_default().split(['-', '/', '.']).collect();
    parts.len() == 3 && parts.iter().all(|part| part.parse::<u16>().is_ok_and(|number| number > 0))
}
