//! Input formats, each of which turns a file into a table with named columns.

mod bytes;
mod delimited;
mod json;
mod json_parts;
mod ldif;
mod table;
mod workbook;

use std::borrow::Cow;

use encoding_rs::Encoding;

use super::error::InputError;

pub use bytes::read_bytes;
pub use table::{Format, LineNumbers, MAX_ROWS, Partial, TOO_MANY_ROWS, Table, is_secret};

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Returns the text of a file. That of a workbook is its first sheet as CSV.
pub fn text<'a>(
    bytes: &'a [u8],
    encoding: Option<&'static Encoding>,
    remarks: &mut Vec<String>,
) -> Result<Cow<'a, str>, InputError> {
    if is_workbook(bytes) {
        return workbook::to_csv(bytes, remarks).map(Cow::Owned);
    }
    bytes::decode(bytes, encoding, remarks)
}

/// Opens the text as JSON, LDIF or CSV. `is_known` recognises the header of a CSV file. With
/// `by_member`, a JSON entry gives one row for each of its `members`.
pub fn open<'a>(
    text: &'a str,
    by_member: bool,
    is_known: &dyn Fn(&[String]) -> bool,
) -> Result<Box<dyn Table + 'a>, InputError> {
    Ok(match text.trim_start().chars().next() {
        None => return Err(InputError::Empty),
        Some('<') => return Err(InputError::WebPage),
        _ if json::Json::starts(text) => Box::new(json::Json::open(text, by_member)?),
        _ if ldif::Ldif::starts(text) => Box::new(ldif::Ldif::open(text)?),
        _ => Box::new(delimited::Delimited::open(text, is_known)?),
    })
}
