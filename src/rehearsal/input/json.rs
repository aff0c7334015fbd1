//! Reads JSON exports: an array of objects, an API page that contains one, or several of either in
//! sequence, as paging tools print them.

use std::collections::HashMap;

use indexmap::IndexSet;
use serde_json::Value;
use serde_json::value::RawValue;

use super::error::InputError;
use super::table::{LineCounter, RowVisitor, Table};

/// The keys under which Microsoft Graph and Google list users.
const LISTS: [&str; 2] = ["value", "users"];
const NEXT_PAGE: [&str; 2] = ["@odata.nextLink", "nextPageToken"];
const MAX_ENTRY_BYTES: usize = 1 << 20;
const MAX_COLUMNS: usize = 2000;

pub struct Json<'a> {
    /// The line number and the text of each entry.
    entries: Vec<(usize, &'a str)>,
    /// The keys of all entries. A nested object such as Okta's `profile` gives columns such as
    /// `profile.login`.
    columns: Vec<String>,
    next_page: Option<&'static str>,
}

impl<'a> Json<'a> {
    /// Returns true if `text` looks like JSON. A leading bracket is not enough, because a CSV
    /// header may start with one too.
    pub fn starts(text: &str) -> bool {
        text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with(['{', ']'])
    }

    pub fn open(text: &'a str) -> Result<Self, InputError> {
        let mut json = Self { entries: Vec::new(), columns: Vec::new(), next_page: None };
        let mut counter = LineCounter::new(text);
        for document in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
            let document = document.map_err(|error| {
                InputError::at(error.line(), format!("is not valid JSON: {error}"))
            })?;
            json.collect(document.get(), 0, &mut counter)?;
        }
        let mut columns = IndexSet::new();
        for (line, text) in &json.entries {
            for (name, _) in flatten(&parse(*line, text)?) {
                columns.insert(name);
            }
            if columns.len() > MAX_COLUMNS {
                return Err(InputError::TooLarge("2,000 different keys"));
            }
        }
        Ok(Self { columns: columns.into_iter().collect(), ..json })
    }

    /// Collects the entries in one JSON value. It descends two levels of arrays, because `gh api
    /// --slurp` wraps its pages in another array.
    fn collect(
        &mut self,
        text: &'a str,
        depth: usize,
        counter: &mut LineCounter,
    ) -> Result<(), InputError> {
        let line = counter.line_of(text);
        let mut list = Some(text).filter(|text| depth < 2 && text.starts_with('['));
        if depth == 0
            && let Ok(page) = serde_json::from_str::<HashMap<String, &RawValue>>(text)
        {
            list = LISTS
                .iter()
                .filter_map(|key| page.get(*key))
                .map(|list| list.get())
                .find(|list| list.starts_with('['));
            self.next_page = NEXT_PAGE
                .into_iter()
                .find(|key| page.get(*key).is_some_and(|link| link.get() != "null"));
        }
        match list.map(serde_json::from_str::<Vec<&RawValue>>) {
            Some(Ok(items)) => {
                items.iter().try_for_each(|item| self.collect(item.get(), depth + 1, counter))
            }
            _ if text.starts_with('{') && text.len() <= MAX_ENTRY_BYTES => {
                self.entries.push((line, text));
                Ok(())
            }
            _ => Err(InputError::at(line, "has an entry that is no object of at most 1 MiB")),
        }
    }
}

impl Table for Json<'_> {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn rows(
        &self,
        wanted: &[usize],
        notes: &mut Vec<String>,
        visit: RowVisitor,
    ) -> Result<(), InputError> {
        if let Some(key) = self.next_page {
            notes.push(format!("It has {key}, so it is incomplete: only some pages were saved."));
        }
        let names: Vec<&String> =
            wanted.iter().filter_map(|index| self.columns.get(*index)).collect();
        for (line, text) in &self.entries {
            let entry = parse(*line, text)?;
            let values = flatten(&entry);
            let cell = |name: &&String| {
                values.iter().find(|(key, _)| key == *name).map(|(_, value)| cell(value))
            };
            let cells: Vec<String> =
                names.iter().map(|name| cell(name).unwrap_or_default()).collect();
            visit(*line, &cells.iter().map(|cell| cell.trim()).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}

fn parse(line: usize, text: &str) -> Result<Value, InputError> {
    serde_json::from_str(text)
        .map_err(|error| InputError::at(line, format!("has an entry that cannot be read: {error}")))
}

fn flatten(entry: &Value) -> Vec<(String, &Value)> {
    let mut values = Vec::new();
    for (key, value) in entry.as_object().into_iter().flatten() {
        match value.as_object() {
            Some(inner) => {
                values.extend(inner.iter().map(|(name, value)| (format!("{key}.{name}"), value)))
            }
            None => values.push((key.clone(), value)),
        }
    }
    values
}

/// Converts a value into a cell's text. An array is joined with `+`, as Microsoft 365 does. An
/// object becomes empty, because it might contain a password.
fn cell(value: &Value) -> String {
    match value {
        Value::Null | Value::Object(_) => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join("+"),
        scalar => scalar.to_string(),
    }
}
