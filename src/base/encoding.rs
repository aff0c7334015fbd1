//! Decoding of bytes into text. Request bodies, seeds and configuration files all go through here.

use std::borrow::Cow;

/// Why bytes are not text. Each message completes a sentence such as "The body …".
#[derive(Debug, thiserror::Error)]
pub enum EncodingError {
    #[error("is compressed with {0}; unpack it first")]
    Compressed(&'static str),
    #[error("is UTF-32; use UTF-8")]
    Utf32,
    #[error("looks like UTF-16 without a byte-order mark; use UTF-8")]
    UnmarkedUtf16,
    #[error("starts with a UTF-16 byte-order mark but is not valid UTF-16")]
    BrokenUtf16,
    #[error(
        "is not valid UTF-8 at byte {byte} (line {line}); it may be in a legacy encoding such as \
         Windows-1252, so convert it to UTF-8"
    )]
    BrokenUtf8 { byte: usize, line: usize },
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, which Windows tools write.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, EncodingError> {
    match bytes {
        [0x1F, 0x8B, ..] => Err(EncodingError::Compressed("gzip")),
        [0x78, 0x01 | 0x9C | 0xDA, ..] if std::str::from_utf8(bytes).is_err() => {
            Err(EncodingError::Compressed("deflate"))
        }
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Err(EncodingError::Compressed("zstd")),
        [b'P', b'K', 3, 4, ..] => Err(EncodingError::Compressed("zip")),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(EncodingError::Utf32),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).map(Cow::Owned),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).map(Cow::Owned),
        [0, 1..=0xFF, ..] | [1..=0xFF, 0, ..] => Err(EncodingError::UnmarkedUtf16),
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => Ok(Cow::Borrowed(text.trim_start_matches('\u{FEFF}'))),
            Err(error) => {
                let byte = error.valid_up_to();
                let line = 1 + bytes.iter().take(byte).filter(|byte| **byte == b'\n').count();
                Err(EncodingError::BrokenUtf8 { byte, line })
            }
        },
    }
}

pub fn has_byte_order_mark(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0xEF, 0xBB, 0xBF, ..])
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, EncodingError> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    if !odd_byte.is_empty() {
        return Err(EncodingError::BrokenUtf16);
    }
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<String, _>>()
        .map_err(|_| EncodingError::BrokenUtf16)
}
