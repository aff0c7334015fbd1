//! Detects a file's shape, and reads its rows by field.

use encoding_rs::Encoding;
use indexmap::IndexMap;
use serde::Serialize;

use super::bytes::decode;
use super::delimited::Delimited;
use super::error::InputError;
use super::field::{ColumnOverride, InputField};
use super::json::Json;
use super::shapes::{self, FileShape, column_matches, find};
use super::table::{Table, is_secret};
use crate::base::text::{excerpt, fold, quote, shell_quote};

const MAX_ROWS: usize = 1_000_000;
const COLUMNS_SHOWN: usize = 60;
/// Entra ID's name for a `userPrincipalName` that it sends unchanged. No export has this column.
pub const UNCHANGED_NAME: &str = "originalUserPrincipalName";

/// The name and the contents of an input file.
#[derive(Clone, Copy)]
pub struct SourceFile<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

/// The flags that say how to read the files.
pub struct Options<'a> {
    pub overrides: &'a [ColumnOverride],
    pub encoding: Option<&'static Encoding>,
}

/// A summary of how a file was read, for the report.
#[derive(Serialize)]
pub struct FileSummary {
    pub file: String,
    pub shape: &'static str,
    /// The columns that each field was read from.
    pub columns: IndexMap<&'static str, String>,
    pub notes: Vec<String>,
}

/// The kind of file that is expected: one of people or one of accounts.
pub struct FileKind {
    /// The fields to read. The first is required.
    fields: &'static [InputField],
    shapes: &'static [FileShape],
    /// The shapes of the other kind of file, which reveal that the files were swapped.
    swapped_shapes: &'static [FileShape],
}

pub const PEOPLE: FileKind = FileKind {
    fields: InputField::OF_PEOPLE,
    shapes: shapes::OF_PEOPLE,
    swapped_shapes: shapes::OF_ACCOUNTS,
};
pub const ACCOUNTS: FileKind = FileKind {
    fields: InputField::OF_ACCOUNTS,
    shapes: shapes::OF_ACCOUNTS,
    swapped_shapes: shapes::OF_PEOPLE,
};

pub struct InputRow<'a> {
    pub line: usize,
    pub shape: &'static FileShape,
    cells: &'a [&'a str],
    layout: &'a Layout<'a>,
}

pub struct Cell<'a> {
    pub column: &'a str,
    pub text: String,
    /// Whether the text comes from a later alternative, because the first was empty.
    pub is_fallback: bool,
}

/// The mapping from fields to the columns of one file.
struct Layout<'a> {
    columns: &'a [String],
    /// The indexes of the columns that are read.
    wanted: Vec<usize>,
    /// The alternatives for each field that has any. Each is the indexes of the columns that it
    /// joins.
    fields: Vec<(InputField, Vec<Vec<usize>>)>,
}

impl FileKind {
    /// Reads a file, and calls `visit` for each row.
    pub fn read(
        &self,
        file: SourceFile,
        options: &Options,
        visit: &mut dyn FnMut(InputRow) -> Result<(), InputError>,
    ) -> Result<FileSummary, InputError> {
        let mut notes = Vec::new();
        let text = decode(file.bytes, options.encoding, &mut notes)?;
        let named = options.column_for(self.fields[0]);
        let is_known = |columns: &[String]| {
            FileShape::of(columns, self.shapes).is_some()
                || named.is_some_and(|name| find(columns, name).is_some())
        };
        let table: Box<dyn Table> = match text.trim_start().chars().next() {
            None => return Err(InputError::Empty),
            Some('<') => return Err(InputError::WebPage),
            _ if Json::starts(&text) => Box::new(Json::open(&text)?),
            _ => Box::new(Delimited::open(&text, &is_known)?),
        };
        let columns = table.columns();
        let shape = self.shape_of(columns, named.is_some())?;
        let layout = self.layout(shape, columns, options)?;
        let mut count = 0;
        table.rows(&layout.wanted, &mut notes, &mut |line, cells| {
            count += 1;
            match count {
                ..=MAX_ROWS => visit(InputRow { line, shape, cells, layout: &layout }),
                _ => Err(InputError::TooLarge("1,000,000 rows")),
            }
        })?;
        if shape.page_sizes.contains(&count) {
            notes.push(format!("It has {count} entries, which is one full page of the API, so it may be incomplete."));
        }
        Ok(FileSummary {
            file: file.name.to_owned(),
            shape: shape.name,
            columns: layout.describe(),
            notes,
        })
    }

    fn shape_of(
        &self,
        columns: &[String],
        is_named: bool,
    ) -> Result<&'static FileShape, InputError> {
        let plain = self.shapes.last();
        let own = FileShape::of(columns, self.shapes);
        let is_vague = own.is_none_or(|own| plain.is_some_and(|plain| plain.name == own.name));
        let particular = self
            .swapped_shapes
            .split_last()
            .map_or(self.swapped_shapes, |(_, particular)| particular);
        if let Some(other) = FileShape::of(columns, particular).filter(|_| is_vague && !is_named) {
            return Err(InputError::Swapped(other.name));
        }
        // An empty JSON list has no columns.
        own.or(plain.filter(|_| is_named || columns.is_empty())).ok_or_else(|| {
            let readable =
                || columns.iter().filter(|column| !is_secret(column) && !column.is_empty());
            let likely = ["login", "upn", "mail", "user", "account", "name"]
                .iter()
                .find_map(|word| readable().find(|column| fold(column).contains(word)));
            let example = format!(
                "{}={}",
                self.fields[0].name(),
                excerpt(likely.or(readable().next()).map_or("COLUMN", |column| column))
            );
            let is_plain = example.chars().all(|c| c.is_ascii_alphanumeric() || "=_-.".contains(c));
            InputError::UnknownShape {
                columns: list(columns),
                example: if is_plain { example } else { shell_quote(&example) },
            }
        })
    }

    fn layout<'a>(
        &self,
        shape: &FileShape,
        columns: &'a [String],
        options: &Options,
    ) -> Result<Layout<'a>, InputError> {
        let mut fields = Vec::new();
        for field in self.fields.iter().copied() {
            let choices = match options.column_for(field).filter(|_| !columns.is_empty()) {
                Some(name) => vec![vec![named_column(columns, name)?]],
                None => shape.sources(field, columns),
            };
            if !choices.is_empty() {
                fields.push((field, choices));
            }
        }
        let wanted: Vec<usize> = fields.iter().flat_map(|(_, choices)| choices.concat()).collect();
        for name in wanted.iter().map(|index| &columns[*index]) {
            if is_secret(name) {
                return Err(InputError::SecretColumn(quote(name)));
            }
            if columns.iter().filter(|other| other.eq_ignore_ascii_case(name)).count() > 1 {
                return Err(InputError::RepeatedColumn(quote(name)));
            }
        }
        Ok(Layout { columns, wanted, fields })
    }
}

impl Options<'_> {
    pub(super) fn column_for(&self, field: InputField) -> Option<&str> {
        self.overrides.iter().rfind(|given| given.field == field).map(|given| given.column.as_str())
    }
}

impl Layout<'_> {
    fn describe(&self) -> IndexMap<&'static str, String> {
        let joined = |joined: &Vec<usize>| {
            joined.iter().map(|index| self.columns[*index].as_str()).collect::<Vec<_>>().join(" + ")
        };
        let describe =
            |choices: &[Vec<usize>]| choices.iter().map(joined).collect::<Vec<_>>().join(", else ");
        self.fields.iter().map(|(field, choices)| (field.name(), describe(choices))).collect()
    }
}

impl InputRow<'_> {
    /// Returns the cell for `field`, or `None` if the file has no column for it.
    pub fn get(&self, field: InputField) -> Option<Cell<'_>> {
        let Layout { columns, wanted, fields } = self.layout;
        let (_, choices) = fields.iter().find(|(own, _)| *own == field)?;
        let text = |index: &usize| {
            wanted.iter().zip(self.cells).find(|(own, _)| *own == index).map(|(_, text)| *text)
        };
        let cells = choices.iter().enumerate().map(|(rank, joined)| Cell {
            column: &columns[joined[0]],
            text: joined
                .iter()
                .filter_map(text)
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join(" "),
            is_fallback: rank > 0,
        });
        cells.reduce(
            |first, later| {
                if first.text.is_empty() && !later.text.is_empty() { later } else { first }
            },
        )
    }

    /// Builds the error for a cell with an unrecognised value. The value is not quoted if the file
    /// has a password column.
    pub fn invalid_cell(&self, cell: &Cell, expected: &str) -> InputError {
        let may_be_secret = self.layout.columns.iter().any(|column| is_secret(column));
        let value = if may_be_secret { "a value".into() } else { quote(&cell.text) };
        InputError::at(
            self.line,
            format!("has {value} under {}, which is not {expected}", quote(cell.column)),
        )
    }
}

fn named_column(columns: &[String], name: &str) -> Result<usize, InputError> {
    let meant = if column_matches(name, UNCHANGED_NAME) { "userPrincipalName" } else { name };
    // The template's and Okta's columns can also be named without the brackets or the prefix.
    let spellings =
        [name.to_owned(), meant.to_owned(), format!("[{meant}]"), format!("profile.{meant}")];
    let found = spellings.iter().find_map(|name| find(columns, name));
    found.ok_or_else(|| InputError::NoSuchColumn { wanted: quote(name), columns: list(columns) })
}

fn list(columns: &[String]) -> String {
    let shown =
        columns.iter().take(COLUMNS_SHOWN).map(|name| quote(name)).collect::<Vec<_>>().join(", ");
    match columns.len().saturating_sub(COLUMNS_SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
