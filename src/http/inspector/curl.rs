//! Formats a request from the journal as a curl command.

use crate::base::invisible;
use crate::base::text::shell_quote;
use crate::emulator::journal::Exchange;
use crate::emulator::journal::redact::REDACTED;

/// The headers that curl sets by itself.
const IMPLIED: [&str; 6] =
    ["host", "content-length", "transfer-encoding", "connection", "accept-encoding", "expect"];

pub fn command(exchange: &Exchange) -> String {
    let method = match exchange.method.as_str() {
        "HEAD" => "--head".into(),
        plain if plain.chars().all(|c| c.is_ascii_uppercase()) => format!("-X {plain}"),
        odd => format!("-X {}", shell_quote(odd)),
    };
    let mut words = vec![
        format!("curl --globoff {method} {}", shell_quote(&exchange.url())),
        r#"-H "Authorization: Bearer $TOKEN""#.to_owned(),
    ];
    let repeated = exchange
        .request
        .headers()
        .filter(|(name, value)| !IMPLIED.contains(name) && *value != REDACTED);
    words.extend(
        repeated.map(|(name, value)| format!("-H {}", shell_quote(&format!("{name}: {value}")))),
    );
    if exchange.request.header("user-agent").is_none() {
        words.push("-H 'user-agent:'".into());
    }
    if !exchange.request.body.is_empty() {
        // Invisible characters become JSON escapes. The page would otherwise show them as code
        // points, which would change the body.
        let escape = |c: char| {
            c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()
        };
        words.push(format!(
            "--data-raw {}",
            shell_quote(&invisible::replace(&exchange.request.body, escape))
        ));
    }
    words.join(" \\\n  ")
}
