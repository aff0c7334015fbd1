//! CSV input. The delimiter is detected, and any lines above the header are skipped.

use std::io::{Read, Take};

use csv::{ReaderBuilder, StringRecord};

use super::InputError;
use super::table::{
    Format, LONG_ROW, LineCounter, LineNumbers, MAX_ROW_BYTES, RowVisitor, Table, is_secret,
};
use crate::base::text::{counted, is_email_address};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many non-blank lines are tried as the header.
const CANDIDATES: usize = 20;
const MAX_HEADER_BYTES: usize = 64 << 10;

pub struct Delimited<'a> {
    text: &'a str,
    /// The text from the header line onwards.
    body: &'a str,
    delimiter: u8,
    columns: Vec<String>,
}

#[derive(Clone, Copy)]
struct RowSize {
    delimiter: u8,
    cells: usize,
    filled: usize,
}

impl RowSize {
    fn of(cells: &[String], delimiter: u8) -> Self {
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        Self { delimiter, cells: cells.len(), filled }
    }

    /// Returns true if `earlier` could be this row's header.
    fn continues(&self, earlier: &Self) -> bool {
        (self.delimiter, self.cells) == (earlier.delimiter, earlier.cells)
            && earlier.filled >= self.filled.max(2)
    }
}

impl<'a> Delimited<'a> {
    /// Finds the header, which is the first line that `is_known` accepts and that is no row of data.
    /// If there is none, it takes the line with the most columns, so that the error can list them.
    pub fn open(text: &'a str, is_known: &dyn Fn(&[String]) -> bool) -> Result<Self, InputError> {
        let mut best = None::<(_, Self)>;
        let mut delimiters = DELIMITERS.to_vec();
        let mut body = text;
        let mut tried = 0;
        let mut is_past_data = false;
        let mut above = Vec::new();
        for line in text.split_inclusive('\n') {
            if let Some(stated) = stated_delimiter(line) {
                delimiters = vec![stated];
            } else if !is_blank(line) && !is_preamble(line) {
                // A data row may contain a password, so an error must not list it as columns.
                is_past_data |= line.contains('@') || line.contains("\":");
                let head =
                    line.get(..line.floor_char_boundary(MAX_HEADER_BYTES)).unwrap_or_default();
                for delimiter in delimiters.iter().copied() {
                    let cells = reader(head, delimiter)
                        .into_records()
                        .next()
                        .and_then(Result::ok)
                        .unwrap_or_default();
                    let columns: Vec<String> =
                        cells.iter().map(|cell| trim_cell(cell).to_owned()).collect();
                    let row = RowSize::of(&columns, delimiter);
                    let is_data = above.iter().any(|earlier| row.continues(earlier))
                        || columns.iter().any(|cell| is_email_address(cell));
                    // A title has a space after each of its commas.
                    if !cells.iter().any(|cell| cell.starts_with(' ')) {
                        above.push(row);
                    }
                    let rank = (!is_data && is_known(&columns), row.filled);
                    if (rank.0 || !is_past_data)
                        && best.as_ref().is_none_or(|(best, _)| rank > *best)
                    {
                        best = Some((rank, Self { text, body, delimiter, columns }));
                    }
                }
                tried += 1;
                // A title can look like a header with one column, so the search goes on after one.
                if tried == CANDIDATES
                    || best.as_ref().is_some_and(|((is_known, count), _)| *is_known && *count > 1)
                {
                    break;
                }
            }
            body = body.get(line.len()..).unwrap_or_default();
        }
        best.map(|(_, table)| table).ok_or(InputError::NoHeader)
    }

    /// Returns true if a row has an unclosed quote, which would swallow the rows after it.
    fn has_open_quote(&self, raw: &str) -> bool {
        let opens = raw.starts_with('"')
            || raw.as_bytes().windows(2).any(|pair| pair == [self.delimiter, b'"']);
        opens && memchr::memchr_iter(b'"', raw.as_bytes()).count() % 2 == 1
    }
}

impl Table for Delimited<'_> {
    fn format(&self) -> Format {
        Format::Csv
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn rows(
        &self,
        wanted: &[usize],
        remarks: &mut Vec<String>,
        visit: RowVisitor,
    ) -> Result<(), InputError> {
        let mut counter = LineCounter::new(self.text);
        let mut record = StringRecord::new();
        let mut titles = LineNumbers::default();
        let mut headers = LineNumbers::default();
        let mut uneven = LineNumbers::default();
        let mut strays = LineNumbers::default();
        let above = self.text.get(..self.text.len() - self.body.len()).unwrap_or_default();
        for line in above.lines().filter(|line| !is_blank(line) && !is_preamble(line)) {
            titles.push(counter.line_of(line));
        }
        let mut reader = reader(self.body, self.delimiter);
        let mut start = 0;
        let has_secrets = self.columns.iter().any(|column| is_secret(column));
        while reader.read_record(&mut record).map_err(std::io::Error::from)? {
            let is_first = start == 0;
            let end = reader.position().byte() as usize;
            let raw =
                self.body.get(start..end).unwrap_or_default().trim_start_matches(['\r', '\n']);
            let line = counter.line_of(raw);
            start = end;
            if reader.get_ref().limit() == 0 {
                return Err(InputError::at(line, LONG_ROW));
            }
            reader.get_mut().set_limit(MAX_ROW_BYTES as u64);
            if is_first || record.iter().all(|cell| trim_cell(cell).is_empty()) {
                continue;
            }
            if record.iter().map(trim_cell).eq(&self.columns) || is_preamble(raw) {
                headers.push(line);
                continue;
            }
            if self.has_open_quote(raw) {
                return Err(InputError::at(line, "has a quote that is never closed"));
            }
            let is_unused =
                |(cell, column): (_, &String)| column.is_empty() || trim_cell(cell).is_empty();
            if record.len() == self.columns.len() && record.iter().zip(&self.columns).all(is_unused)
            {
                strays.push(line);
                continue;
            }
            // In a row of the wrong length the cells may have shifted, and one could be a password.
            let fits = record.len() == self.columns.len()
                || (record.len() < self.columns.len() && !has_secrets);
            let cells: Option<Vec<&str>> = if fits {
                wanted.iter().map(|index| record.get(*index).map(trim_cell)).collect()
            } else {
                None
            };
            let Some(cells) = cells else {
                let problem = format!(
                    "has {}, and the header has {}",
                    counted(record.len() as u64, "cell"),
                    self.columns.len()
                );
                return Err(InputError::at(line, problem));
            };
            if record.len() != self.columns.len() {
                uneven.push(line);
            }
            visit(line, &cells)?;
        }
        titles.remark("Not read, because it is above the header", remarks);
        headers.remark("Not read, because it is a second header", remarks);
        strays.remark("Not read, because it has cells only in columns without a name", remarks);
        uneven.remark("Shorter than the header, and read from the left", remarks);
        Ok(())
    }
}

/// The limit is for one row, since a row takes several times its size in memory.
fn reader(text: &str, delimiter: u8) -> csv::Reader<Take<&[u8]>> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes().take(MAX_ROW_BYTES as u64))
}

/// Trims a cell. It also strips a byte-order mark, which concatenated files have in the middle.
fn trim_cell(cell: &str) -> &str {
    cell.trim_start_matches('\u{FEFF}').trim()
}

fn is_blank(line: &str) -> bool {
    line.bytes()
        .all(|byte| byte.is_ascii_whitespace() || byte == b'"' || DELIMITERS.contains(&byte))
}

/// Returns true for a line that Excel, PowerShell or Entra ID's template puts above the header.
fn is_preamble(line: &str) -> bool {
    ["sep=", "#type ", "version:"].iter().any(|start| after(start, line).is_some())
}

fn stated_delimiter(line: &str) -> Option<u8> {
    after("sep=", line)?.bytes().next().filter(|byte| byte.is_ascii_punctuation() || *byte == b'\t')
}

fn after<'a>(start: &str, line: &'a str) -> Option<&'a str> {
    let (head, rest) = line.trim_start_matches(['"', '\u{FEFF}']).split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then_some(rest)
}
