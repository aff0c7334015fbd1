//! Kinds of export, described and recognised by their columns.

use super::field::InputField;

/// One kind of export, and the columns that its fields are read from.
pub struct FileShape {
    pub name: &'static str,
    /// The columns that tell this shape from others. `|` separates alternatives, `+` joins columns
    /// that must all be there, and `!` marks one that must not. `[]` follows the key of a JSON
    /// list. A file also needs a column for the first field.
    pub markers: &'static str,
    /// The markers that rule this shape out.
    pub exceptions: Option<&'static str>,
    /// The columns for each field. `|` separates alternatives, `+` joins two columns into one
    /// value, and `*` stands for the end of a name.
    pub fields: &'static [(InputField, &'static str)],
    pub is_entra: bool,
    /// The page sizes of the API that produces this shape, where the file cannot show that more
    /// pages exist.
    pub page_sizes: &'static [usize],
}

impl FileShape {
    pub const fn new(
        name: &'static str,
        markers: &'static str,
        fields: &'static [(InputField, &'static str)],
    ) -> Self {
        Self { name, markers, exceptions: None, fields, is_entra: false, page_sizes: &[] }
    }

    pub const fn unless(self, markers: &'static str) -> Self {
        Self { exceptions: Some(markers), ..self }
    }

    pub const fn of_entra(self) -> Self {
        Self { is_entra: true, ..self }
    }

    pub const fn paged_by(self, page_sizes: &'static [usize]) -> Self {
        Self { page_sizes, ..self }
    }

    /// Returns the first of `shapes` that matches these columns.
    pub fn of(
        columns: &[String],
        list_key: Option<&str>,
        shapes: &'static [Self],
    ) -> Option<&'static Self> {
        let has = |marker: &str| match marker.strip_suffix("[]") {
            Some(key) => list_key == Some(key),
            None => {
                columns.iter().any(|it| it.eq_ignore_ascii_case(marker) || has_bracket(it, marker))
            }
        };
        let holds =
            |term: &str| term.strip_prefix('!').map_or_else(|| has(term), |marker| !has(marker));
        let matches =
            |markers: &str| markers.split('|').any(|terms| terms.split_terminator('+').all(holds));
        shapes.iter().find(|shape| {
            let has_first = (shape.fields.first())
                .is_some_and(|(field, _)| !shape.sources(*field, columns).is_empty());
            has_first && matches(shape.markers) && !shape.exceptions.is_some_and(matches)
        })
    }

    /// Returns the alternatives for `field` that the file has. Each is the indexes of the columns
    /// that it joins.
    pub fn sources(&self, field: InputField, columns: &[String]) -> Vec<Vec<usize>> {
        let own = self.fields.iter().filter(|(own, _)| *own == field);
        let mut sources = Vec::new();
        for choice in own.flat_map(|(_, choices)| choices.split('|')) {
            if let Some(start) = choice.strip_suffix('*') {
                sources.extend(
                    (0..columns.len())
                        .filter(|index| columns[*index].starts_with(start))
                        .map(|index| vec![index]),
                );
                continue;
            }
            let joined: Vec<usize> =
                choice.split('+').filter_map(|name| find(columns, name)).collect();
            if !joined.is_empty() && !sources.contains(&joined) {
                sources.push(joined);
            }
        }
        sources
    }
}

/// Returns the index of the column called `name`, preferring an exact match.
pub fn find(columns: &[String], name: &str) -> Option<usize> {
    let exact = columns.iter().position(|column| column.eq_ignore_ascii_case(name));
    exact.or_else(|| columns.iter().position(|column| column_matches(column, name)))
}

/// Returns true if `column` is `name`, ignoring case, spaces and punctuation.
pub fn column_matches(column: &str, name: &str) -> bool {
    let letters = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    if name.starts_with('[') {
        has_bracket(column, name)
    } else {
        letters(column) == letters(name) && !letters(name).is_empty()
    }
}

/// Matches a column of Entra ID's template by its name in brackets, which is the only part that is
/// not translated.
fn has_bracket(column: &str, name: &str) -> bool {
    name.starts_with('[') && column.to_ascii_lowercase().contains(&name.to_ascii_lowercase())
}
