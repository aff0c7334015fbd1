//! Cells that have a syntax of their own: lists of addresses, distinguished names, and csvde's
//! hexadecimal values.

use std::str::FromStr;

use uuid::Uuid;

/// PowerShell writes this type's name in place of a list that was not joined first.
const UNJOINED_LIST: &str = "ADPropertyValueCollection";

pub fn is_unjoined_list(cell: &str) -> bool {
    cell.ends_with(UNJOINED_LIST) || cell.starts_with("System.") && cell.ends_with("[]")
}

/// A spreadsheet or pandas may write `12` as `12.0`.
pub fn whole_number<T: FromStr>(cell: &str) -> Option<T> {
    let has_no_fraction = |(_, digits): &(&str, &str)| ["0", "00"].contains(digits);
    cell.split_once(['.', ','])
        .filter(has_no_fraction)
        .map_or(cell, |(whole, _)| whole)
        .parse()
        .ok()
}

/// Splits a list such as `smtp:a+b@example.com+SMTP:c@example.com;X500:/o=x`. A `+` separates only
/// before a prefix, because an address may have one too.
fn entries(list: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for part in list.split([';', ',', ' ', '\n']) {
        for (index, piece) in part.split('+').enumerate() {
            if index > 0
                && !piece.contains(':')
                && let Some(entry) = entries.last_mut()
            {
                entry.extend(["+", piece]);
            } else {
                entries.push(piece.trim().into());
            }
        }
    }
    entries
}

/// Returns the address that an upper-case `SMTP:` marks as the primary one.
pub fn primary_address(list: &str) -> String {
    entries(list).iter().find_map(|entry| entry.strip_prefix("SMTP:")).unwrap_or_default().into()
}

/// Returns the email addresses in a list, and leaves out other kinds such as `sip:`.
pub fn addresses(list: &str) -> Vec<String> {
    let address = |entry: String| match entry.split_once(':') {
        Some((prefix, address)) => prefix.eq_ignore_ascii_case("smtp").then(|| address.into()),
        None => Some(entry),
    };
    entries(list).into_iter().filter_map(address).filter(|it| it.contains('@')).collect()
}

/// Splits at each `separator` that no backslash escapes.
pub fn split_unescaped(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_escaped = false;
    let is_separator = move |c: char| {
        let splits = c == separator && !is_escaped;
        is_escaped = c == '\\';
        splits
    };
    text.split(is_separator).map(str::trim).filter(|part| !part.is_empty())
}

/// Returns the first name in a distinguished name: `CN=Ops\, EU,DC=example` gives `Ops, EU`.
pub fn common_name(dn: &str) -> String {
    let first = split_unescaped(dn, ',').next().unwrap_or_default();
    // csvde doubles each backslash.
    let escaped = first.split_once('=').map_or(first, |(_, name)| name).replace(r"\\", r"\");
    let mut pieces = escaped.split('\\');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(pair, rest)| Some((unhex(pair)?, rest))) {
            Some((byte, rest)) => bytes.extend(byte.into_iter().chain(rest.bytes())),
            None => bytes.extend(piece.bytes()),
        }
    }
    String::from_utf8_lossy(&bytes).trim().into()
}

/// Decodes each value that csvde has written as `X'…'`: a GUID, or text outside ASCII.
pub fn decode_hex(cell: &str, is_guid: bool) -> String {
    let decode = |value: &str| {
        let bytes = unhex(value.strip_prefix("X'")?.strip_suffix('\'')?)?;
        if is_guid {
            Some(Uuid::from_slice_le(&bytes).ok()?.to_string())
        } else {
            String::from_utf8(bytes).ok()
        }
    };
    cell.split(';')
        .map(|value| decode(value).unwrap_or_else(|| value.into()))
        .collect::<Vec<_>>()
        .join(";")
}

fn unhex(digits: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let byte = |pair: &[u8]| match pair {
        [high, low] => u8::try_from(digit(*high)? * 16 + digit(*low)?).ok(),
        _ => None,
    };
    digits.as_bytes().chunks(2).map(byte).collect()
}

/// What kind of thing a row of a directory stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ObjectKind {
    User,
    Group,
    /// Google's stand-in for all people of the company.
    Everybody,
    Other,
}

impl ObjectKind {
    /// Reads a type such as `#microsoft.graph.user`, a list of object classes, or `isUser`.
    pub fn of(cell: &str) -> Self {
        let lower = cell.to_ascii_lowercase();
        let names: Vec<&str> =
            lower.split(';').filter_map(|name| name.trim().rsplit('.').next()).collect();
        let is_any = |known: &[&str]| names.iter().any(|name| known.contains(name));
        if is_any(&["group", "groupofnames", "groupofuniquenames", "posixgroup"]) {
            Self::Group
        } else if is_any(&["customer"]) {
            Self::Everybody
        } else if is_any(&["computer", "contact"]) {
            // These have the classes of a person too.
            Self::Other
        } else if is_any(&[
            "",
            "user",
            "member",
            "guest",
            "owner",
            "inetorgperson",
            "person",
            "posixaccount",
        ]) || super::booleans::boolean(cell) == Some(true)
        {
            Self::User
        } else {
            Self::Other
        }
    }
}
