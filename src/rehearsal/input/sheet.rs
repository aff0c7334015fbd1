//! Detecting a file's shape, and reading its rows by field.

use encoding_rs::Encoding;
use indexmap::IndexMap;
use serde::Serialize;

use super::error::InputError;
use super::field::{ColumnOverride, InputField};
use super::formats::{self, Format, MAX_ROWS, Partial, TOO_MANY_ROWS, Table, is_secret};
use super::known_shapes::{self, OF_ANY_PEOPLE};
use super::shapes::{FileShape, column_matches, find};
use super::{hint, values};
use crate::base::text::{and_more, excerpt, quote, shell_quote};

const COLUMNS_SHOWN: usize = 60;
/// Entra ID's name for a `userPrincipalName` that it sends unchanged. No export has this column.
pub const UNCHANGED_NAME: &str = "originalUserPrincipalName";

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

/// How a file was read, for the report.
#[derive(Clone, Serialize)]
pub struct FileSummary {
    pub file: String,
    pub shape: &'static str,
    /// The columns that each field was read from.
    pub columns: IndexMap<&'static str, String>,
    #[serde(rename = "notes")]
    pub remarks: Vec<String>,
    /// The sentences that say what could not be checked because of this file. They are remarks too.
    #[serde(skip)]
    pub gaps: Vec<String>,
    #[serde(skip)]
    pub(super) format: Format,
    #[serde(skip)]
    pub(super) entries: usize,
    #[serde(skip)]
    pub(super) partial: Option<Partial>,
}

impl FileSummary {
    pub fn new(file: &str, shape: &'static str) -> Self {
        Self {
            file: file.into(),
            shape,
            columns: IndexMap::new(),
            remarks: Vec::new(),
            gaps: Vec::new(),
            format: Format::Csv,
            entries: 0,
            partial: None,
        }
    }

    pub fn has(&self, field: InputField) -> bool {
        self.columns.contains_key(field.name())
    }

    pub fn add_gap(&mut self, gap: String) {
        self.remarks.push(gap.clone());
        self.gaps.push(gap);
    }
}

/// The kind of file that is expected.
#[derive(Clone, Copy)]
pub enum FileKind {
    People,
    Accounts,
    Groups,
    /// One of our own tables, of whose fields the first few are required.
    Table {
        shape: &'static [FileShape; 1],
        required: usize,
    },
}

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
        self,
        file: SourceFile,
        options: &Options,
        visit: &mut dyn FnMut(InputRow) -> Result<(), InputError>,
    ) -> Result<FileSummary, InputError> {
        let mut remarks = Vec::new();
        let text = formats::text(file.bytes, options.encoding, &mut remarks)?;
        let named = self.settable().first().and_then(|field| options.column_for(*field));
        let is_known = |columns: &[String]| {
            FileShape::of(columns, None, self.shapes()).is_some()
                || named.is_some_and(|name| find(columns, name).is_some())
        };
        let table = formats::open(&text, matches!(self, Self::Groups), &is_known)?;
        let shape = self.shape_of(&*table, named.is_some())?;
        let layout = self.layout(shape, table.columns(), options)?;
        let mut count = 0;
        table.rows(&layout.wanted, &mut remarks, &mut |line, cells| {
            count += 1;
            match count {
                ..=MAX_ROWS => visit(InputRow { line, shape, cells, layout: &layout }),
                _ => Err(TOO_MANY_ROWS),
            }
        })?;

        let mut summary = FileSummary {
            columns: layout.describe(shape),
            remarks,
            format: if formats::is_workbook(file.bytes) {
                Format::Workbook
            } else {
                table.format()
            },
            entries: table.entries().unwrap_or(count),
            partial: (table.partial())
                .or(shape.page_sizes.contains(&count).then_some(Partial::FullPage)),
            ..FileSummary::new(file.name, shape.name)
        };
        // csvde writes such a column in place of a list that is too long.
        let range = table.columns().iter().find(|column| column.contains(";range="));
        if matches!(self, Self::Groups)
            && let Some(column) = range
        {
            summary.add_gap(format!(
                "The column {} has only a part of a list, and is not read.",
                quote(column)
            ));
        }
        Ok(summary)
    }

    fn shapes(self) -> &'static [FileShape] {
        match self {
            Self::People => known_shapes::OF_PEOPLE,
            Self::Accounts => known_shapes::OF_ACCOUNTS,
            Self::Groups => known_shapes::OF_GROUPS,
            Self::Table { shape, .. } => shape,
        }
    }

    /// Returns the fields that `--column` can set.
    fn settable(self) -> &'static [InputField] {
        match self {
            Self::People => InputField::OF_PEOPLE,
            Self::Accounts => InputField::OF_ACCOUNTS,
            Self::Groups => InputField::OF_GROUPS,
            Self::Table { .. } => &[],
        }
    }

    fn shape_of(self, table: &dyn Table, is_named: bool) -> Result<&'static FileShape, InputError> {
        let columns = table.columns();
        if let Self::Table { shape: [shape], required } = self {
            let needed = shape.fields.iter().take(required).map(|(field, _)| *field);
            if needed.clone().any(|field| shape.sources(field, columns).is_empty())
                && !columns.is_empty()
            {
                let needed = needed.map(InputField::name).collect::<Vec<_>>().join(", ");
                return Err(InputError::MissingColumns { needed, columns: list(columns) });
            }
            return Ok(shape);
        }
        let plain = self.shapes().last();
        let own = FileShape::of(columns, table.list_key(), self.shapes());
        let is_vague = own.is_none_or(|own| plain.is_some_and(|plain| plain.name == own.name));
        if is_vague && !is_named {
            self.check_not_swapped(table)?;
        }
        // An empty JSON list has no columns.
        let fallback = if is_named || columns.is_empty() { plain } else { None };
        own.or(fallback).ok_or_else(|| {
            let field = self.settable().first().map_or("", |field| field.name());
            let example = format!(
                "{field}={}",
                excerpt(
                    hint::likely_column(table, matches!(self, Self::Groups)).unwrap_or("COLUMN")
                )
            );
            let is_plain = example.chars().all(|c| c.is_ascii_alphanumeric() || "=_-.".contains(c));
            InputError::UnknownShape {
                columns: list(columns),
                example: if is_plain { example } else { shell_quote(&example) },
            }
        })
    }

    /// Fails if the file is clearly one of accounts in place of people, or the other way round.
    fn check_not_swapped(self, table: &dyn Table) -> Result<(), InputError> {
        let other = match self {
            Self::People => Self::Accounts,
            Self::Accounts => Self::People,
            _ => return Ok(()),
        };
        let particular = other.shapes().split_last().map_or(&[][..], |(_plain, rest)| rest);
        match FileShape::of(table.columns(), table.list_key(), particular) {
            Some(shape) => Err(InputError::Swapped(shape.name)),
            None => Ok(()),
        }
    }

    fn layout<'a>(
        self,
        shape: &FileShape,
        columns: &'a [String],
        options: &Options,
    ) -> Result<Layout<'a>, InputError> {
        let mut shapes = vec![shape];
        if let Self::People = self {
            shapes.push(&OF_ANY_PEOPLE);
        }
        let of_shapes = shapes.iter().flat_map(|shape| shape.fields).map(|(field, _)| field);
        let mut fields: Vec<(InputField, Vec<Vec<usize>>)> = Vec::new();
        for field in self.settable().iter().chain(of_shapes).copied() {
            let mut choices = Vec::new();
            if !columns.is_empty() {
                for name in options.columns_for(field) {
                    choices.push(vec![named_column(columns, name)?]);
                }
            }
            if options.keeps_usual_columns(field) {
                choices.extend(shapes.iter().flat_map(|shape| shape.sources(field, columns)));
            }
            if !choices.is_empty() && fields.iter().all(|(own, _)| *own != field) {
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

    /// Returns the columns that `--column` names for a field. Only the last counts, except for lists.
    fn columns_for(&self, field: InputField) -> impl Iterator<Item = &str> {
        let given = self.overrides.iter().rev().filter(move |given| given.field == field);
        given.take(if is_list(field) { usize::MAX } else { 1 }).map(|given| given.column.as_str())
    }

    /// A named column replaces the usual ones, except for lists. `enabled` and `disabled` answer the
    /// same question, so naming either replaces both.
    fn keeps_usual_columns(&self, field: InputField) -> bool {
        let state = [InputField::Enabled, InputField::Disabled];
        let rivals = if state.contains(&field) { &state } else { std::slice::from_ref(&field) };
        is_list(field) || rivals.iter().all(|field| self.column_for(*field).is_none())
    }
}

fn is_list(field: InputField) -> bool {
    matches!(field, InputField::OldNames | InputField::OldEmails)
}

impl Layout<'_> {
    fn describe(&self, shape: &FileShape) -> IndexMap<&'static str, String> {
        let joined = |joined: &Vec<usize>| {
            joined.iter().map(|index| self.columns[*index].as_str()).collect::<Vec<_>>().join(" + ")
        };
        let describe = |(field, choices): &(InputField, Vec<Vec<usize>>)| {
            let all_count = is_list(*field)
                || *field == InputField::Disabled
                || *field == InputField::Enabled && shape.name == known_shapes::ONELOGIN;
            let separator = if all_count { ", " } else { ", else " };
            (field.name(), choices.iter().map(joined).collect::<Vec<_>>().join(separator))
        };
        self.fields
            .iter()
            .filter(|(field, _)| *field != InputField::OtherIds)
            .map(describe)
            .collect()
    }
}

impl InputRow<'_> {
    /// Returns the first cell for `field` that is not empty, or else an empty one. Returns `None` if
    /// the file has no column for it.
    pub fn get(&self, field: InputField) -> Option<Cell<'_>> {
        let first_filled = self.cells(field).find(|cell| !cell.text.is_empty());
        first_filled.or_else(|| self.cells(field).next())
    }

    /// Returns the text for `field`, which is empty if the file has no column for it.
    pub fn text(&self, field: InputField) -> String {
        self.get(field).map(|cell| cell.text).unwrap_or_default()
    }

    /// Returns all cells for `field` that are not empty.
    pub fn filled(&self, field: InputField) -> Vec<Cell<'_>> {
        self.cells(field).filter(|cell| !cell.text.is_empty()).collect()
    }

    fn cells(&self, field: InputField) -> impl Iterator<Item = Cell<'_>> {
        let Layout { columns, wanted, fields } = self.layout;
        let choices = fields.iter().filter(move |(own, _)| *own == field).flat_map(|(_, it)| it);
        let text = |index: &usize| {
            wanted.iter().zip(self.cells).find(|(own, _)| *own == index).map(|(_, text)| *text)
        };
        choices.enumerate().map(move |(rank, joined)| {
            let column = &columns[joined[0]];
            let parts: Vec<&str> =
                joined.iter().filter_map(text).filter(|it| !it.is_empty()).collect();
            let mut text = parts.join(" ");
            if text.contains("X'") && !matches!(field, InputField::Fixed(_)) {
                text = values::decode_hex(&text, column_matches(column, "objectGUID"));
            }
            Cell { column, text, is_fallback: rank > 0 }
        })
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
    let shown: Vec<String> = columns.iter().take(COLUMNS_SHOWN).map(|name| quote(name)).collect();
    and_more(&shown, columns.len() - shown.len())
}
