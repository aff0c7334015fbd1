//! Request framing, to find the request lines on a connection and percent-encode the characters
//! that a URL must not contain. hyper answers a raw `"` in a query with an empty 400 before any of
//! our code runs, and curl sends exactly that.
//!
//! Only a request's target is ever changed. After anything unexpected, the rest of the connection
//! is passed on unchanged, for hyper to refuse.

use percent_encoding::percent_encode_byte;

/// A longer line is not parsed. hyper refuses a target of this length, and no `Content-Length` or
/// `Transfer-Encoding` header comes near it.
const MAX_LINE_BYTES: usize = 66 * 1024;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum FramingState {
    /// No request has begun.
    #[default]
    Between,
    Method,
    /// The rest of the request line is held back until it is complete.
    Target,
    Header,
    /// This many bytes of the body are left.
    Body(u64),
    ChunkSize,
    /// This many bytes of the chunk are left, including the line end after its data.
    Chunk(u64),
    Trailer,
    /// The input was not understood, so the rest of it is passed on unchanged.
    PassThrough,
}

/// Tracks which part of a request the next byte of a connection belongs to.
#[derive(Default)]
pub struct Framing {
    state: FramingState,
    line: Vec<u8>,
    /// The state that comes after the headers, going by those that have been read so far.
    after_head: FramingState,
}

/// What the client has to send next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Awaited {
    Request,
    RestOfHead,
    Body,
}

impl Framing {
    pub fn awaited(&self) -> Awaited {
        match self.state {
            FramingState::Between => Awaited::Request,
            FramingState::Method
            | FramingState::Target
            | FramingState::Header
            | FramingState::PassThrough => Awaited::RestOfHead,
            FramingState::Body(_)
            | FramingState::ChunkSize
            | FramingState::Chunk(_)
            | FramingState::Trailer => Awaited::Body,
        }
    }

    /// Appends `input` to `output`, with each request target encoded. For each request line,
    /// `on_request` gets the characters that had to be encoded.
    pub fn feed(
        &mut self,
        mut input: &[u8],
        output: &mut Vec<u8>,
        on_request: &mut impl FnMut(String),
    ) {
        while let [first, ..] = input {
            let length = self.piece_length(input);
            let is_held = self.state == FramingState::Target;
            let (piece, rest) = input.split_at(length);
            input = rest;
            if !is_held {
                output.extend_from_slice(piece);
            }
            self.state = match self.state {
                FramingState::Between if matches!(first, b'\r' | b'\n') => FramingState::Between,
                FramingState::Method if *first == b' ' => FramingState::Target,
                FramingState::Between | FramingState::Method if first.is_ascii_graphic() => {
                    FramingState::Method
                }
                FramingState::Between | FramingState::Method | FramingState::PassThrough => {
                    FramingState::PassThrough
                }
                FramingState::Body(left) if left == length as u64 => FramingState::Between,
                FramingState::Chunk(left) if left == length as u64 => FramingState::ChunkSize,
                FramingState::Body(left) => FramingState::Body(left - length as u64),
                FramingState::Chunk(left) => FramingState::Chunk(left - length as u64),
                FramingState::Target
                | FramingState::Header
                | FramingState::ChunkSize
                | FramingState::Trailer => {
                    self.line.extend_from_slice(piece);
                    self.after_piece_of_line(output, on_request)
                }
            };
        }
    }

    fn piece_length(&self, input: &[u8]) -> usize {
        match self.state {
            FramingState::Between | FramingState::Method => 1,
            FramingState::PassThrough => input.len(),
            FramingState::Body(left) | FramingState::Chunk(left) => {
                left.min(input.len() as u64) as usize
            }
            _ => memchr::memchr(b'\n', input).map_or(input.len(), |end| end + 1),
        }
    }

    fn after_piece_of_line(
        &mut self,
        output: &mut Vec<u8>,
        on_request: &mut impl FnMut(String),
    ) -> FramingState {
        let is_whole = self.line.ends_with(b"\n");
        if !is_whole && self.line.len() <= MAX_LINE_BYTES {
            return self.state;
        }
        let is_blank = matches!(self.line[..], [b'\n'] | [b'\r', b'\n']);
        let next = match self.state {
            FramingState::Target if !is_whole => {
                output.extend_from_slice(&self.line);
                FramingState::PassThrough
            }
            _ if !is_whole => FramingState::PassThrough,
            FramingState::Target => {
                on_request(encode_target(&self.line, output));
                FramingState::Header
            }
            FramingState::Header if is_blank => std::mem::take(&mut self.after_head),
            FramingState::Header => {
                self.after_head = after_header(&self.line, self.after_head);
                FramingState::Header
            }
            FramingState::ChunkSize => after_chunk_size(&self.line),
            _ if is_blank => FramingState::Between,
            _ => FramingState::Trailer,
        };
        self.line.clear();
        next
    }
}

/// Appends `line`, which is a target, a space and a version, to `output` with the target encoded.
/// Returns the characters that had to be encoded.
fn encode_target(line: &[u8], output: &mut Vec<u8>) -> String {
    let space = line
        .iter()
        .rposition(|byte| *byte == b' ')
        .filter(|space| line[*space..].starts_with(b" HTTP/1."));
    let (target, version) = line.split_at(space.unwrap_or(0));
    let is_raw = |byte: &u8| matches!(byte, b' ' | b'"' | b'#' | b'<' | b'>' | b'`' | 0x80..);
    let mut raw = Vec::new();
    for run in target.split_inclusive(is_raw) {
        match run.split_last() {
            Some((byte, valid)) if is_raw(byte) => {
                output.extend_from_slice(valid);
                output.extend_from_slice(percent_encode_byte(*byte).as_bytes());
                raw.extend((!byte.is_ascii() || !raw.contains(byte)).then_some(*byte));
            }
            _ => output.extend_from_slice(run),
        }
    }
    output.extend_from_slice(version);
    String::from_utf8_lossy(&raw).into_owned()
}

/// Returns the state that follows the headers, given one more of them. As in hyper, chunked
/// encoding overrides a length. hyper closes the connection on any other conflict between them.
fn after_header(line: &[u8], so_far: FramingState) -> FramingState {
    let value = |name: &[u8]| {
        let (start, value) = line.split_at_checked(name.len())?;
        start.eq_ignore_ascii_case(name).then(|| String::from_utf8_lossy(value.trim_ascii()))
    };
    match (value(b"transfer-encoding:"), value(b"content-length:")) {
        (Some(_), _) => FramingState::ChunkSize,
        (_, Some(length)) if so_far != FramingState::ChunkSize => match length.parse() {
            Ok(0) => FramingState::Between,
            Ok(length) => FramingState::Body(length),
            Err(_) => FramingState::PassThrough,
        },
        _ => so_far,
    }
}

fn after_chunk_size(line: &[u8]) -> FramingState {
    let digits = line.split(|byte| !byte.is_ascii_hexdigit()).next().unwrap_or_default();
    match u64::from_str_radix(&String::from_utf8_lossy(digits), 16) {
        Ok(0) => FramingState::Trailer,
        Ok(size) => FramingState::Chunk(size.saturating_add(2)),
        Err(_) => FramingState::PassThrough,
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    /// This body looks as if it held requests of its own.
    const DECOY: &str = "\r\n\r\nGET /?a=\"b\" HTTP/1.1\r\n0\r\n\r\n";

    fn request(target: &str, framing: usize) -> String {
        let size = DECOY.len();
        let rest = [
            "\r\n".to_owned(),
            "Content-Length: 0\n\n\r\n".to_owned(),
            format!("content-LENGTH:  {size} \r\n\r\n{DECOY}"),
            format!(
                "Transfer-Encoding: chunked\r\nContent-Length: 1\r\n\r\n{size:X};a=\"b\"\r\n{DECOY}\r\n0\r\nX: \"y\"\r\n\r\n"
            ),
        ];
        format!("POST {target} HTTP/1.1\r\nX-Note: \"<a b>\"\r\n{}", rest[framing])
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn only_targets_change_however_the_bytes_arrive(
            requests in vec((any::<bool>(), 0..4_usize), 1..6),
            piece in 1..200_usize,
        ) {
            let stream = |raw: &str| -> String {
                requests.iter().map(|(is_raw, framing)| request(if *is_raw { raw } else { "/a?b" }, *framing)).collect()
            };
            let mut framing = Framing::default();
            let mut output = Vec::new();
            let mut reports = Vec::new();
            for input in stream("/a?b=\"é c\"").as_bytes().chunks(piece) {
                framing.feed(input, &mut output, &mut |raw| reports.push(raw));
            }
            prop_assert_eq!(String::from_utf8(output).unwrap(), stream("/a?b=%22%C3%A9%20c%22"));
            let expected: Vec<&str> = requests.iter().map(|(is_raw, _)| if *is_raw { "\"é " } else { "" }).collect();
            prop_assert_eq!(reports, expected);
        }
    }

    #[test]
    fn what_is_not_http_passes_at_once() {
        let handshake = b"\x16\x03\x01 \"";
        let mut output = Vec::new();
        Framing::default().feed(handshake, &mut output, &mut |_| panic!("it is no request"));
        assert_eq!(output, handshake);
    }
}
