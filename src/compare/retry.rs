//! Replies that are no answer to a probe: those of a rate limit, and the errors of a proxy in front
//! of GHES. Recording one would turn an accident into a false setting.

use chrono::{DateTime, Utc};

use super::transport::ProbeResponse;

/// GitHub asks a client that is limited to wait a minute, if the reply gives no time.
const RATE_LIMIT_SECONDS: u64 = 60;
const GATEWAY_SECONDS: u64 = 2;

#[derive(Debug, PartialEq, Eq)]
pub struct Wait {
    pub seconds: u64,
    /// The words that follow "waiting 60 s, ".
    pub reason: &'static str,
}

/// Returns how long to wait before the request is sent again, or `None` if the reply is an answer.
pub fn wait_after(response: &ProbeResponse) -> Option<Wait> {
    let (seconds, reason) = match (response.status, stated_seconds(response)) {
        (403 | 429 | 500.., Some(seconds)) => (seconds, "as the server asks"),
        (403 | 429, None) if response.mentions_rate_limit => {
            (RATE_LIMIT_SECONDS, "because of GitHub's secondary rate limit")
        }
        (429, None) => (RATE_LIMIT_SECONDS, "because of a rate limit"),
        (500.., None) if is_from_gateway(response) => {
            (GATEWAY_SECONDS, "because a proxy or a load balancer answered instead of GHES")
        }
        _ => return None,
    };
    Some(Wait { seconds, reason })
}

/// Returns true for the 5xx of a gateway. A SCIM server's own errors have a request id, or the
/// keys of a SCIM error. A gateway's problem details (RFC 9457) have a `detail` too.
fn is_from_gateway(response: &ProbeResponse) -> bool {
    let has = |key| response.json.get(key).is_some();
    let is_problem_details = has("title")
        || has("type")
        || response.header("content-type").is_some_and(|kind| kind.contains("problem+json"));
    let is_scim_error = has("schemas") || (has("detail") && !is_problem_details);
    let is_own = is_scim_error || response.header("x-github-request-id").is_some();
    matches!(response.status, 502..=504 | 520..) || !is_own
}

/// Returns the wait that the headers ask for. GitHub sometimes gives it only in `x-ratelimit-reset`.
fn stated_seconds(response: &ProbeResponse) -> Option<u64> {
    let until =
        |time: i64| u64::try_from(time.saturating_sub(Utc::now().timestamp())).unwrap_or(0) + 1;
    let retry_after = response.header("retry-after").map(str::trim).and_then(|text| {
        let date = || Some(until(DateTime::parse_from_rfc2822(text).ok()?.timestamp()));
        text.parse().ok().or_else(date)
    });
    let is_spent = response.status < 500 && response.header("x-ratelimit-remaining") == Some("0");
    let reset = if is_spent { response.header("x-ratelimit-reset") } else { None };
    retry_after.or(reset.and_then(|time| time.parse().ok()).map(until))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_and_gateways_are_waited_for_and_other_errors_are_answers() {
        let request_id = [("X-GitHub-Request-Id", "1")];
        for (status, headers, body, seconds) in [
            (403, &[][..], r#"{"message":"You have exceeded a secondary rate limit."}"#, Some(60)),
            (403, &[], "<h1>You have triggered an Abuse Detection mechanism</h1>", Some(60)),
            (403, &[("Retry-After", "7")], r#"{"message":"secondary rate limit"}"#, Some(7)),
            (429, &[], "", Some(60)),
            (502, &request_id, "{}", Some(2)),
            (500, &[], "<html>Proxy error</html>", Some(2)),
            (500, &[], r#"{"message":"Internal server error"}"#, Some(2)),
            (500, &[], r#"{"title":"Upstream failed","detail":"No route"}"#, Some(2)),
            (500, &[("Content-Type", "application/problem+json")], r#"{"detail":"x"}"#, Some(2)),
            (500, &request_id, "<html>", None),
            (501, &[], r#"{"detail":"Not implemented"}"#, None),
            (403, &[], r#"{"message":"Forbidden"}"#, None),
            (200, &[("Retry-After", "7")], r#"{"displayName":"rate limit"}"#, None),
        ] {
            let headers = headers.iter().map(|(name, value)| (*name, value.as_bytes()));
            let wait = wait_after(&ProbeResponse::new(status, headers, body.as_bytes()));
            assert_eq!(wait.map(|wait| wait.seconds), seconds, "{status} {body}");
        }
    }
}
