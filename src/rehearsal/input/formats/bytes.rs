//! Reading an input file, and decoding it into text.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::InputError;
use crate::base::encoding::{self, EncodingError};

pub const MAX_BYTES: u64 = 256 << 20;
const TOO_LARGE: InputError = InputError::TooLarge("256 MiB");

/// Reads the file at `path`, or standard input if the path is `-`.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin().lock()),
        _ if path.metadata()?.len() > MAX_BYTES => return Err(TOO_LARGE),
        _ => Box::new(File::open(path)?),
    };
    let mut bytes = Vec::new();
    match source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MAX_BYTES => Ok(bytes),
        _ => Err(TOO_LARGE),
    }
}

/// Decodes a file. `fallback` applies only if the file is not recognizable Unicode, so that one
/// `--encoding` flag works for files with different encodings.
pub fn decode<'a>(
    bytes: &'a [u8],
    fallback: Option<&'static Encoding>,
    remarks: &mut Vec<String>,
) -> Result<Cow<'a, str>, InputError> {
    use EncodingError::{BrokenUtf8, Compressed, UnmarkedUtf16};
    const OLD_WORKBOOK: [u8; 4] = [0xD0, 0xCF, 0x11, 0xE0];
    let text = match (encoding::decode(bytes), fallback) {
        (Err(Compressed("zip")), _) => return Err(InputError::Workbook),
        _ if bytes.starts_with(&OLD_WORKBOOK) => return Err(InputError::Workbook),
        (Ok(text), Some(unused)) if !text.is_ascii() => {
            remarks.push(format!("It is Unicode, so {} was not needed for it.", unused.name()));
            text
        }
        (Ok(text), _) => text,
        (Err(BrokenUtf8 { line, .. }), _) if encoding::has_byte_order_mark(bytes) => {
            return Err(InputError::at(
                line,
                "is not UTF-8, though the file's byte-order mark says so",
            ));
        }
        (Err(BrokenUtf8 { .. } | UnmarkedUtf16), Some(encoding)) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
            text.filter(|text| !text.contains('\0'))
                .ok_or(InputError::Misdeclared(encoding.name()))?
        }
        (Err(BrokenUtf8 { line, .. }), None) => return Err(InputError::Ambiguous(line)),
        (Err(UnmarkedUtf16), None) => {
            return Err(InputError::Unmarked(if bytes.starts_with(&[0]) {
                "utf-16be"
            } else {
                "utf-16le"
            }));
        }
        (Err(error), _) => return Err(InputError::Encoding(error)),
    };
    // Excel for Mac ends lines with a bare carriage return.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n").into() })
}
