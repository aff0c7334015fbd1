//! LDIF, as `ldapsearch` and `ldifde` write it. Each attribute is a column.

use base64::prelude::{BASE64_STANDARD, Engine};
use indexmap::IndexMap;

use super::InputError;
use super::table::{
    Format, LONG_ROW, LineNumbers, MAX_COLUMNS, MAX_ROW_BYTES, Partial, RowVisitor,
    TOO_MANY_COLUMNS, Table,
};
use crate::base::text::{excerpt, hex};

pub struct Ldif {
    columns: Vec<String>,
    entries: Vec<LdifEntry>,
    incomplete: Option<String>,
}

struct LdifEntry {
    line: usize,
    /// The column of each value, and what follows the colon after its name.
    values: Vec<(usize, String)>,
}

impl Ldif {
    pub fn starts(text: &str) -> bool {
        let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', ' ']);
        let first = text.lines().find(is_content).unwrap_or_default().to_ascii_lowercase();
        first.starts_with("dn:") || first.replace(' ', "") == "version:1"
    }

    pub fn open(text: &str) -> Result<Self, InputError> {
        if let Some(index) = text.lines().position(|line| line.len() > MAX_ROW_BYTES) {
            return Err(InputError::at(index + 1, LONG_ROW));
        }
        let mut columns = IndexMap::new();
        let mut entries = Vec::<LdifEntry>::new();
        let mut incomplete = None;
        let mut is_in_entry = false;
        for (line, content) in unfolded(text) {
            if content.trim().is_empty() {
                is_in_entry = false;
                continue;
            }
            let (attribute, value) = (content.split_once(':'))
                .ok_or_else(|| InputError::at(line, "is not an attribute with its value"))?;
            let (name, options) = attribute.split_once(';').unwrap_or((attribute, ""));
            match (name.to_ascii_lowercase().as_str(), is_in_entry) {
                ("dn", _) => {
                    entries.push(LdifEntry { line, values: Vec::new() });
                    is_in_entry = true;
                }
                ("changetype", true) if value.trim() == "add" => continue,
                ("changetype", true) => {
                    return Err(InputError::at(line, "is a change, and not an entry"));
                }
                (_, true) => {}
                ("result", false) if value.split_whitespace().next() != Some("0") => {
                    let result = excerpt(value.trim());
                    incomplete = Some(format!(
                        "The search ended with the result {result}, so the list is incomplete."
                    ));
                    continue;
                }
                (
                    "version" | "ref" | "search" | "result" | "control" | "pagedresults" | "text"
                    | "matcheddn",
                    false,
                ) => continue,
                (_, false) => {
                    return Err(InputError::at(
                        line,
                        "is outside of any entry, which must start with dn:",
                    ));
                }
            }
            if options.starts_with("range=") && !options.ends_with('*') {
                incomplete = Some(format!(
                    "Line {line} has only a range of its attribute's values, so that list is incomplete."
                ));
            }
            let column = columns.entry(name.to_ascii_lowercase());
            let index = column.index();
            column.or_insert_with(|| name.to_owned());
            if index >= MAX_COLUMNS {
                return Err(TOO_MANY_COLUMNS);
            }
            if let Some(entry) = entries.last_mut() {
                entry.values.push((index, value.to_owned()));
            }
        }
        Ok(Self { columns: columns.into_values().collect(), entries, incomplete })
    }
}

impl Table for Ldif {
    fn format(&self) -> Format {
        Format::Ldif
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn partial(&self) -> Option<Partial> {
        self.incomplete.clone().map(Partial::CutShort)
    }

    fn rows(
        &self,
        wanted: &[usize],
        remarks: &mut Vec<String>,
        visit: RowVisitor,
    ) -> Result<(), InputError> {
        let mut urls = LineNumbers::default();
        for LdifEntry { line, values } in &self.entries {
            let mut cells = Vec::new();
            for column in wanted {
                let mut texts = Vec::new();
                for (_, value) in values.iter().filter(|(own, _)| own == column) {
                    match value.split_at_checked(1) {
                        Some(("<", _)) => urls.push(*line),
                        Some((":", encoded)) => {
                            texts.push(decode(encoded, &self.columns[*column], *line)?)
                        }
                        _ => texts.push(value.trim().to_owned()),
                    }
                }
                cells.push(texts.join(";"));
            }
            visit(*line, &cells.iter().map(String::as_str).collect::<Vec<_>>())?;
        }
        urls.remark("A value is a URL, which is never opened", remarks);
        Ok(())
    }
}

/// Joins each line with those that continue it, and drops the comments. Returns the line numbers too.
fn unfolded(text: &str) -> impl Iterator<Item = (usize, String)> {
    let mut lines = (1..).zip(text.lines()).peekable();
    let joined = std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut content = first.trim_start_matches('\u{FEFF}').to_owned();
        let continues =
            |(_, line): &(usize, &str)| line.starts_with(' ') && !first.trim().is_empty();
        while let Some((_, more)) = lines.next_if(continues) {
            content.push_str(more.get(1..).unwrap_or_default());
        }
        Some((number, content))
    });
    joined.filter(|(_, content)| !content.starts_with('#'))
}

/// Decodes a value in base64. A binary one is written as csvde would write it.
fn decode(encoded: &str, attribute: &str, line: usize) -> Result<String, InputError> {
    let invalid = |_| {
        InputError::at(
            line,
            format!("starts an entry whose {} is not valid base64", excerpt(attribute)),
        )
    };
    let bytes = BASE64_STANDARD.decode(encoded.trim()).map_err(invalid)?;
    Ok(match str::from_utf8(&bytes) {
        Ok(text) if !attribute.eq_ignore_ascii_case("objectGUID") => text.trim().to_owned(),
        _ => format!("X'{}'", hex(&bytes)),
    })
}
