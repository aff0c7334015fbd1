//! A request from the journal as a curl command, and where the two differ.

use super::viewer::Viewer;
use crate::base::invisible;
use crate::base::secrets::REDACTED;
use crate::base::text::shell_quote;
use crate::emulator::journal::{Credentials, Exchange, Omission};

/// curl sets these headers by itself, and they do not change what a request means.
const IMPLIED: [&str; 6] =
    ["host", "content-length", "transfer-encoding", "connection", "accept-encoding", "expect"];

pub fn command(exchange: &Exchange, viewer: &Viewer) -> String {
    let request = &exchange.request;
    let method = match exchange.method.as_str() {
        "HEAD" => "--head".into(),
        plain if plain.chars().all(|c| c.is_ascii_uppercase()) => format!("-X {plain}"),
        odd => format!("-X {}", shell_quote(odd)),
    };
    // `--base-url` may name the real GHES, which this command must never reach.
    let origin = viewer.direct_origin.as_ref().unwrap_or(&exchange.origin);
    let url = shell_quote(&format!("{origin}{}", exchange.target()));
    let as_is = if exchange.path.contains("/.") { " --path-as-is" } else { "" };
    let mut words = vec![format!("curl --globoff{as_is} {method} {url}")];
    words.extend(authorization(exchange.credentials));
    let repeated =
        request.headers().filter(|(name, value)| !IMPLIED.contains(name) && *value != REDACTED);
    words.extend(repeated.map(|(name, value)| match value {
        // curl would take `name:` to mean that the header is left out.
        "" => format!("-H {}", shell_quote(&format!("{name};"))),
        _ => format!("-H {}", shell_quote(&format!("{name}: {value}"))),
    }));
    let added_by_curl = ["user-agent", "accept"].into_iter();
    let added_by_curl = added_by_curl.chain((!request.body.is_empty()).then_some("content-type"));
    let absent = added_by_curl.filter(|name| request.header(name).is_none());
    words.extend(absent.map(|name| format!("-H '{name}:'")));
    if !request.body.is_empty() {
        // Invisible characters become JSON escapes. The page would otherwise show them as code
        // points, which would change the body.
        let escape = |c: char| {
            c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect()
        };
        words.push(format!(
            "--data-raw {}",
            shell_quote(&invisible::replace(&request.body, escape))
        ));
    }
    words.join(" \\\n  ")
}

fn authorization(credentials: Credentials) -> Option<String> {
    Some(match credentials {
        Credentials::Missing => return None,
        Credentials::Malformed => r#"-H "Authorization: $SENT_AUTHORIZATION""#.into(),
        Credentials::Token { scheme, is_known } => {
            let token = if is_known { "$TOKEN" } else { "unknown-token" };
            match scheme {
                "Basic" => format!(r#"--user "anyone:{token}""#),
                _ => format!(r#"-H "Authorization: {scheme} {token}""#),
            }
        }
    })
}

/// Returns a sentence for each way in which the command is not the request that was sent.
pub fn differences(exchange: &Exchange, viewer: &Viewer) -> Vec<&'static str> {
    let request = &exchange.request;
    let is_redacted =
        |(name, value): (&str, &str)| name != "authorization" && value.contains(REDACTED);
    let has_redacted_body = request.body.contains(REDACTED);
    let cases = [
        (
            matches!(exchange.credentials, Credentials::Token { is_known: false, .. }),
            "The client sent a token that this server does not know. It was not kept, so the command sends a placeholder, which gets 401 too.",
        ),
        (
            matches!(exchange.credentials, Credentials::Malformed),
            "The Authorization header was not a scheme and a token. It was not kept, so set `SENT_AUTHORIZATION` to what the client sent.",
        ),
        (
            request.omission == Some(Omission::Cut),
            "The body was cut at 64 KiB, so the command sends only its start.",
        ),
        (
            request.omission == Some(Omission::Withheld),
            "The body was withheld, so the command sends none.",
        ),
        (
            request.omission == Some(Omission::Unread),
            "The body was never read, so the command sends none.",
        ),
        (
            has_redacted_body
                || exchange.target().contains(REDACTED)
                || request.headers().any(is_redacted),
            "Secrets were removed. The command leaves out secret headers, and has `[redacted]` in place of other secrets.",
        ),
        (
            request.omission.is_none() && !has_redacted_body && request.body.len() != request.size,
            "The command sends the body as plain UTF-8, and not in the bytes that the client sent.",
        ),
        (
            exchange.has_repaired_url,
            "The URL had raw characters, which the command percent-encodes.",
        ),
        (
            viewer.direct_origin.is_some(),
            "The command goes straight to this server, and not to `--base-url`.",
        ),
    ];
    cases.into_iter().filter_map(|(applies, sentence)| applies.then_some(sentence)).collect()
}

/// Says which token the command needs in `TOKEN`, if it needs one.
pub fn token_hint(exchange: &Exchange, viewer: &Viewer) -> Option<String> {
    let Credentials::Token { is_known: true, .. } = exchange.credentials else { return None };
    let whose =
        if viewer.sandbox.is_some() { "this sandbox's token" } else { "the client's token" };
    let scopes = exchange.response.header("x-oauth-scopes");
    let scopes = scopes.map(|scopes| format!(", which has the scopes `{scopes}`"));
    Some(format!("Set `TOKEN` to {whose}{}.", scopes.unwrap_or_default()))
}
