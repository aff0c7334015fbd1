//! The first sheet of an `.xlsx` workbook.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::InputError;
use super::bytes::MAX_BYTES;
use super::table::{MAX_COLUMNS, TOO_MANY_ROWS};
use crate::base::text::{excerpt, quote, quote_some};

const TOO_LARGE: InputError = InputError::TooLarge("256 MiB when it is unpacked");
/// The last row of a sheet in Excel.
const LAST_ROW: u32 = 1 << 20;
/// It counts the empty cells among the rows and the columns that are in use.
const MAX_CELLS: usize = 50_000_000;

/// Returns the first visible sheet as CSV, with each row on the line of its number.
pub fn to_csv(bytes: &[u8], remarks: &mut Vec<String>) -> Result<String, InputError> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|_| InputError::Workbook)?;
    let sheets = workbook.sheets_metadata().iter();
    let mut names = sheets
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone());
    let first = names.next().ok_or(InputError::Workbook)?;
    let others: Vec<String> = names.collect();
    if !others.is_empty() {
        remarks.push(format!(
            "Only the sheet {} is read, and not {}.",
            quote(&first),
            quote_some(others)
        ));
    }

    // The cells are streamed, since a grid of all of them could be huge for two distant cells.
    let damaged =
        |error: calamine::XlsxError| InputError::DamagedWorkbook(excerpt(&error.to_string()));
    let mut reader = workbook.worksheet_cells_reader(&first).map_err(damaged)?;
    let mut cells = Vec::new();
    let mut text_bytes = 0;
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        // A shared string is stored once, and counts each time it is used, even if it is blank.
        if let DataRef::SharedString(text) = cell.get_value() {
            text_bytes += text.len() as u64;
        }
        if text_bytes > MAX_BYTES {
            return Err(TOO_LARGE);
        }
        let text = cell_text(cell.get_value());
        if !text.is_empty() {
            cells.push((cell.get_position(), text));
        }
    }
    cells.sort_by_key(|(position, _)| *position);
    cells.dedup_by_key(|(position, _)| *position);
    lay_out(&cells)
}

/// Unpacks every part and counts its bytes, because the sizes that an archive states can be false.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), InputError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| InputError::Workbook)?;
    let mut room = MAX_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| InputError::Workbook)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink())
            .map_err(|error| InputError::DamagedWorkbook(error.to_string()))?;
        room = room.checked_sub(size).ok_or(TOO_LARGE)?;
    }
    Ok(())
}

/// Writes sorted cells as CSV. It leaves out the empty columns, and an empty row is an empty line.
fn lay_out(cells: &[((u32, u32), String)]) -> Result<String, InputError> {
    let columns: BTreeSet<u32> = cells.iter().map(|((_, column), _)| *column).collect();
    let rows = cells.chunk_by(|((a, _), _), ((b, _), _)| a == b);
    if columns.len() > MAX_COLUMNS {
        return Err(InputError::TooLarge("2,000 columns"));
    }
    if columns.len().saturating_mul(rows.clone().count()) > MAX_CELLS {
        return Err(InputError::TooLarge("50,000,000 cells"));
    }
    let mut csv = String::new();
    let mut line = 0;
    for cells in rows {
        let mut cells = cells.iter().peekable();
        let row = cells.peek().map_or(line, |((row, _), _)| *row);
        if row >= LAST_ROW {
            return Err(TOO_MANY_ROWS);
        }
        csv.extend((line..row).map(|_| '\n'));
        line = row + 1;
        for column in &columns {
            if let Some((_, text)) = cells.next_if(|((_, own), _)| own == column) {
                csv.extend(["\"", &text.replace('"', "\"\""), "\""]);
            }
            csv.push(if Some(column) == columns.last() { '\n' } else { ',' });
        }
    }
    Ok(csv)
}

/// Returns a cell's text on one line. The lines of a cell become several values.
fn cell_text(value: &DataRef) -> String {
    let joined = |text: &str| text.trim().lines().collect::<Vec<_>>().join(";");
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => joined(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            joined(text)
        }
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        // Excel's last day is number 2,958,465.
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
    }
}
