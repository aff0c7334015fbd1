//! JSON exports: an array of objects, an API page that contains one, or several of either in
//! sequence, as paging tools print them.

use indexmap::IndexSet;
use serde_json::Value;
use serde_json::value::RawValue;

use super::InputError;
use super::json_parts::{items_of, values_of};
use super::table::{
    Format, LineCounter, MAX_COLUMNS, MAX_ROWS, Partial, RowVisitor, TOO_MANY_COLUMNS,
    TOO_MANY_ROWS, Table,
};

/// The keys under which Microsoft Graph, Google, SCIM and JumpCloud list their entries.
const LISTS: [&str; 4] = ["value", "users", "Resources", "results"];
const NEXT_PAGE: [&str; 2] = ["@odata.nextLink", "nextPageToken"];
const TOTALS: [&str; 2] = ["totalResults", "totalCount"];
const MAX_ENTRY_MIB: usize = 1;
/// A group's entry holds all of its members.
const MAX_GROUP_MIB: usize = 64;
/// Objects that are nested deeper than this give no columns.
const MAX_NESTING: usize = 4;

/// The name and the text of each cell in a row.
type FlatRow = Vec<(String, String)>;

#[derive(Default)]
pub struct Json<'a> {
    /// The line number and the text of each entry.
    entries: Vec<(usize, &'a str)>,
    /// The keys of all entries. A nested object such as Okta's `profile` gives columns such as
    /// `profile.login`.
    columns: Vec<String>,
    /// True if an entry gives one row for each of its `members`.
    by_member: bool,
    list_key: Option<&'static str>,
    next_page: Option<&'static str>,
    /// The key and the value of the total that a page states.
    total: Option<(&'static str, usize)>,
}

impl<'a> Json<'a> {
    /// Returns true if `text` looks like JSON. A leading bracket is not enough, because a CSV
    /// header may start with one too.
    pub fn starts(text: &str) -> bool {
        text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with(['{', ']'])
    }

    pub fn open(text: &'a str, by_member: bool) -> Result<Self, InputError> {
        let mut json = Self { by_member, ..Self::default() };
        let mut counter = LineCounter::new(text);
        for document in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
            let document = document.map_err(|error| {
                InputError::at(error.line(), format!("is not valid JSON: {error}"))
            })?;
            json.collect(document.get(), 0, &mut counter)?;
        }
        let mut columns = IndexSet::new();
        for (line, text) in &json.entries {
            json.rows_of(*line, text, &mut |own, member| {
                for (name, _) in own.iter().chain(member) {
                    if !columns.contains(name) {
                        columns.insert(name.clone());
                    }
                }
                if columns.len() > MAX_COLUMNS { Err(TOO_MANY_COLUMNS) } else { Ok(()) }
            })?;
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
            && let Some(page) = values_of(text, &[&LISTS[..], &NEXT_PAGE, &TOTALS].concat())
        {
            let is_list =
                |key: &&str| page.get(*key).is_some_and(|list| list.get().starts_with('['));
            let list_key = LISTS.into_iter().find(is_list);
            let total =
                TOTALS.into_iter().find_map(|key| Some((key, page.get(key)?.get().parse().ok()?)));
            list = match list_key.and_then(|key| page.get(key)) {
                Some(list) => Some(list.get()),
                // SCIM may leave out a list that is empty.
                None => total.filter(|(_, total)| *total == 0).map(|_| "[]"),
            };
            self.list_key = list_key.or(self.list_key);
            if list.is_some() {
                self.total = total.or(self.total);
            }
            self.next_page = NEXT_PAGE
                .into_iter()
                .find(|key| page.get(*key).is_some_and(|link| link.get() != "null"));
        }
        let limit = if self.by_member { MAX_GROUP_MIB } else { MAX_ENTRY_MIB };
        match list.map(|list| items_of(list, MAX_ROWS)) {
            Some(None) => Err(TOO_MANY_ROWS),
            _ if self.entries.len() > MAX_ROWS => Err(TOO_MANY_ROWS),
            Some(Some(items)) => {
                items.iter().try_for_each(|item| self.collect(item.get(), depth + 1, counter))
            }
            _ if text.starts_with('{') && text.len() <= limit << 20 => {
                self.entries.push((line, text));
                Ok(())
            }
            _ => Err(InputError::at(
                line,
                format!("has an entry that is not an object of at most {limit} MiB"),
            )),
        }
    }

    /// Calls `visit` with the cells of an entry, and those of each member if it is read by member.
    /// The column `members.count` then tells an empty list from a missing one.
    fn rows_of(
        &self,
        line: usize,
        text: &str,
        visit: &mut dyn FnMut(&FlatRow, &FlatRow) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let mut entry: Value = serde_json::from_str(text).map_err(|error| {
            InputError::at(line, format!("has an entry that cannot be read: {error}"))
        })?;
        let members = if self.by_member {
            entry.as_object_mut().and_then(|it| it.shift_remove("members"))
        } else {
            None
        };
        let mut own = flatten("", &entry, 0);
        let Some(Value::Array(members)) = members else { return visit(&own, &FlatRow::new()) };
        own.push(("members.count".into(), members.len().to_string()));
        if members.is_empty() {
            return visit(&own, &FlatRow::new());
        }
        members.iter().try_for_each(|member| visit(&own, &flatten("members", member, 1)))
    }
}

impl Table for Json<'_> {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn list_key(&self) -> Option<&str> {
        self.list_key
    }

    fn format(&self) -> Format {
        Format::Json
    }

    fn entries(&self) -> Option<usize> {
        Some(self.entries.len())
    }

    fn partial(&self) -> Option<Partial> {
        match (self.next_page, self.total) {
            (Some(key), _) => Some(Partial::NextPage { key }),
            (_, Some((key, total))) if total > self.entries.len() => {
                Some(Partial::Total { key, total })
            }
            _ => None,
        }
    }

    fn rows(
        &self,
        wanted: &[usize],
        _: &mut Vec<String>,
        visit: RowVisitor,
    ) -> Result<(), InputError> {
        let names: Vec<&String> =
            wanted.iter().filter_map(|index| self.columns.get(*index)).collect();
        self.entries.iter().try_for_each(|(line, text)| {
            self.rows_of(*line, text, &mut |own, member| {
                let cell = |name: &&String| {
                    let found = own.iter().chain(member).find(|(key, _)| key == *name);
                    found.map_or("", |(_, text)| text.trim())
                };
                visit(*line, &names.iter().map(cell).collect::<Vec<_>>())
            })
        })
    }
}

/// Returns a cell for each value in `value`, whose own column is `name`.
fn flatten(name: &str, value: &Value, depth: usize) -> FlatRow {
    match value {
        Value::Object(entries) if depth < MAX_NESTING => {
            let below =
                |key: &String| if name.is_empty() { key.clone() } else { format!("{name}.{key}") };
            entries.iter().flat_map(|(key, value)| flatten(&below(key), value, depth + 1)).collect()
        }
        Value::Array(emails) if name == "emails" && emails.iter().any(Value::is_object) => {
            // SCIM's main address is the primary one, or else the one for work.
            let main = emails
                .iter()
                .min_by_key(|email| (email["primary"] != true, email["type"] != "work"));
            let all: Value = emails.iter().map(|email| email["value"].clone()).collect();
            let main = main.map(|email| cell(&email["value"])).unwrap_or_default();
            vec![(name.into(), main), ("emails.all".into(), cell(&all))]
        }
        value => vec![(name.into(), cell(value))],
    }
}

/// Converts a value into a cell's text. An object becomes empty, because it might contain a password.
fn cell(value: &Value) -> String {
    match value {
        Value::Null | Value::Object(_) => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(";"),
        scalar => scalar.to_string(),
    }
}
