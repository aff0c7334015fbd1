//! A file whose shape is known, and whose rows can be read by field.

use encoding_rs::Encoding;
use indexmap::IndexMap;
use serde::Serialize;

use super::bytes::decode;
use super::delimited::Delimited;
use super::error::InputError;
use super::field::{Field, Override};
use super::json::Json;
use super::shapes::{self, Shape, find, is_called};
use super::table::{Table, is_secret};
use crate::base::text::{excerpt, fold, quote, shell_quote};

const MAX_ROWS: usize = 1_000_000;
const COLUMNS_SHOWN: usize = 60;
/// Entra ID's name for a `userPrincipalName` that it sends as it is. No export has this column.
pub const UNCHANGED_NAME: &str = "originalUserPrincipalName";

pub struct Options<'a> {
    pub overrides: &'a [Override],
    pub encoding: Option<&'static Encoding>,
}

/// How a file was read.
#[derive(Serialize)]
pub struct Reading {
    pub file: String,
    pub shape: &'static str,
    /// For each field, where it came from.
    pub columns: IndexMap<&'static str, String>,
    pub notes: Vec<String>,
}

/// What a file is expected to list.
pub struct Subject {
    /// The first is required.
    fields: &'static [Field],
    shapes: &'static [Shape],
    /// Those of the other file.
    mistakes: &'static [Shape],
}

pub const PEOPLE: Subject =
    Subject { fields: Field::OF_PEOPLE, shapes: shapes::OF_PEOPLE, mistakes: shapes::OF_ACCOUNTS };
pub const ACCOUNTS: Subject = Subject {
    fields: Field::OF_ACCOUNTS,
    shapes: shapes::OF_ACCOUNTS,
    mistakes: shapes::OF_PEOPLE,
};

pub struct Row<'a> {
    pub line: usize,
    pub shape: &'static Shape,
    cells: &'a [&'a str],
    layout: &'a Layout<'a>,
}

pub struct Cell<'a> {
    pub column: &'a str,
    pub text: String,
    /// The cell is a later choice, since the first was empty.
    pub is_fallback: bool,
}

struct Layout<'a> {
    columns: &'a [String],
    /// The columns that are read.
    wanted: Vec<usize>,
    /// For each field that has any, its choices, each as the columns that it joins.
    fields: Vec<(Field, Vec<Vec<usize>>)>,
}

impl Subject {
    pub fn read(
        &self,
        (file, bytes): (&str, &[u8]),
        options: &Options,
        visit: &mut dyn FnMut(Row) -> Result<(), InputError>,
    ) -> Result<Reading, InputError> {
        let mut notes = Vec::new();
        let text = decode(bytes, options.encoding, &mut notes)?;
        let named = options.column_for(self.fields[0]);
        let is_known = |columns: &[String]| {
            Shape::of(columns, self.shapes).is_some()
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
                ..=MAX_ROWS => visit(Row { line, shape, cells, layout: &layout }),
                _ => Err(InputError::TooLarge("1,000,000 rows")),
            }
        })?;
        if shape.page_sizes.contains(&count) {
            notes.push(format!("It has {count} entries, which is one full page of the API, so it may be incomplete."));
        }
        Ok(Reading { file: file.to_owned(), shape: shape.name, columns: layout.describe(), notes })
    }

    fn shape_of(&self, columns: &[String], is_named: bool) -> Result<&'static Shape, InputError> {
        let plain = self.shapes.last();
        let own = Shape::of(columns, self.shapes);
        let is_vague = own.is_none_or(|own| plain.is_some_and(|plain| plain.name == own.name));
        let particular =
            self.mistakes.split_last().map_or(self.mistakes, |(_, particular)| particular);
        if let Some(other) = Shape::of(columns, particular).filter(|_| is_vague && !is_named) {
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
        shape: &Shape,
        columns: &'a [String],
        options: &Options,
    ) -> Result<Layout<'a>, InputError> {
        let mut fields = Vec::new();
        for field in self.fields.iter().copied() {
            let choices = match options.column_for(field).filter(|_| !columns.is_empty()) {
                Some(name) => vec![vec![named_column(columns, name)?]],
                None => shape.sources(field, columns),
            };
            fields.extend((!choices.is_empty()).then_some((field, choices)));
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
    pub(super) fn column_for(&self, field: Field) -> Option<&str> {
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

impl Row<'_> {
    /// `None` if the file has no column for the field.
    pub fn get(&self, field: Field) -> Option<Cell<'_>> {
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

    /// For a cell that holds none of the words that it could.
    pub fn cannot_read(&self, cell: &Cell, expected: &str) -> InputError {
        let may_be_secret = self.layout.columns.iter().any(|column| is_secret(column));
        let value = if may_be_secret { "a value".into() } else { quote(&cell.text) };
        InputError::at(
            self.line,
            format!("has {value} under {}, which is not {expected}", quote(cell.column)),
        )
    }
}

fn named_column(columns: &[String], name: &str) -> Result<usize, InputError> {
    let meant = if is_called(name, UNCHANGED_NAME) { "userPrincipalName" } else { name };
    // The short names of the template's columns and of Okta's do as well.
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
