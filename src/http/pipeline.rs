//! What every request to the emulated GHES goes through, in order.

use std::time::{Duration, Instant};

use axum::extract::Request;
use axum::http::request::Parts;
use axum::http::{HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use chrono::Utc;

use super::auth::{self, Caller};
use super::body::Unread;
use super::call::{self, Call};
use super::log::Notes;
use super::reply::{ApiError, Reply, Style};
use super::server::Disconnect;
use super::{App, GHES_VERSION, recording, rest, scim};
use crate::config::SCIM_ROOT;
use crate::emulator::faults::{Fault, When};
use crate::emulator::rate_limit::Quota;
use crate::scim::text::quote;
use crate::scim::{Finding, Findings, Level, Rule, limits};

/// The first is the default.
const API_VERSIONS: [&str; 2] = ["2022-11-28", "2026-03-10"];

enum Target<'a> {
    Scim(scim::Route<'a>),
    Rest(rest::Route<'a>),
}

/// What the steps have learned about a request, whichever of them ended it.
pub struct Passage<'a> {
    pub parts: &'a Parts,
    pub origin: String,
    pub started: Instant,
    /// `None` until it has been read.
    pub body: Option<Vec<u8>>,
    pub fault: Option<Fault>,
    caller: Option<Caller<'a>>,
    quota: Option<Quota>,
}

pub async fn serve(app: &App, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let mut unread = Unread::new(body, &parts.headers);
    let mut passage = Passage {
        parts: &parts,
        origin: call::origin(&app.config, &parts.headers),
        started: Instant::now(),
        body: unread.is_empty().then(Vec::new),
        fault: None,
        caller: None,
        quota: None,
    };
    let mut findings = Findings::new(&app.config.levels);
    let path = parts.uri.path();
    let target = scim::Route::parse(path)
        .map(Target::Scim)
        .or_else(|| rest::Route::parse(path).map(Target::Rest));
    let outcome = match &target {
        Some(target) => answer(app, target, &mut passage, &mut unread, &mut findings).await,
        None => Err(ApiError::not_found(format!("Nothing is here. The SCIM root is {SCIM_ROOT}."))),
    };
    let style = if let Some(Target::Scim(_)) = target { Style::Scim } else { Style::Rest };
    let mut reply = outcome.unwrap_or_else(|error| error.reply(style));

    let findings = findings.into_vec();
    let notes = notes(&findings, &reply);
    add_headers(&mut reply, &passage, target.as_ref(), &notes);
    if app.config.control {
        app.journal.record(recording::exchange(&app.redactor, &passage, &reply, findings));
    }
    let mut response = reply.into_response();
    if notes.findings.is_some() {
        response.extensions_mut().insert(notes);
    }
    if passage.fault.is_some_and(|fault| fault.disconnect) {
        response.extensions_mut().insert(Disconnect);
    }
    response
}

async fn answer<'a>(
    app: &'a App,
    target: &Target<'_>,
    passage: &mut Passage<'a>,
    unread: &mut Unread,
    findings: &mut Findings<'_>,
) -> Result<Reply, ApiError> {
    let parts = passage.parts;
    let caller = *passage.caller.insert(auth::authenticate(&app.config.tokens, &parts.headers)?);
    limit_rate(app, target, caller, &mut passage.quota)?;
    caller.authorize(target.accepted_scopes(parts))?;
    api_version(parts)?;
    let body =
        passage.body.insert(unread.read(limits::BODY_BYTES, app.config.request_timeout).await?);
    if parts.headers.get(header::USER_AGENT).is_none_or(HeaderValue::is_empty) {
        findings.note(Rule::MissingUserAgent, "User-Agent", "is missing");
    }

    let call = Call::new(parts, &passage.origin, body);
    match target {
        Target::Rest(route) => {
            findings.verdict()?;
            rest::handle(app, route, &call, passage.quota).await
        }
        Target::Scim(route) => {
            passage.fault = app.faults.take(parts.method.as_str(), || route.below_root());
            inject(passage.fault.as_ref(), When::Before).await?;
            let outcome = scim::handle(app, route, &call, findings).await;
            inject(passage.fault.as_ref(), When::After).await?;
            outcome
        }
    }
}

impl Target<'_> {
    fn accepted_scopes(&self, parts: &Parts) -> &'static str {
        match self {
            Self::Scim(_) => "admin:enterprise, scim:enterprise",
            Self::Rest(route) => route.accepted_scopes(parts.method.as_str()),
        }
    }
}

fn limit_rate(
    app: &App,
    target: &Target,
    caller: Caller,
    quota: &mut Option<Quota>,
) -> Result<(), ApiError> {
    let Some(limiter) = &app.rate_limiter else { return Ok(()) };
    let now = Utc::now().timestamp();
    let (current, allowed) = match target {
        Target::Rest(rest::Route::RateLimit) => (limiter.peek(caller.index, now), true),
        _ => limiter.spend(caller.index, now),
    };
    *quota = Some(current);
    if allowed {
        return Ok(());
    }
    let message =
        format!("API rate limit exceeded: this token may make {} requests an hour.", current.limit);
    Err(ApiError::new(StatusCode::TOO_MANY_REQUESTS, message)
        .with_header(header::RETRY_AFTER, current.reset - now))
}

fn api_version(parts: &Parts) -> Result<&'static str, ApiError> {
    let Some(asked) = parts.headers.get(const { HeaderName::from_static("x-github-api-version") })
    else {
        return Ok(API_VERSIONS[0]);
    };
    API_VERSIONS.into_iter().find(|version| asked == version).ok_or_else(|| {
        let (asked, served) =
            (quote(&String::from_utf8_lossy(asked.as_bytes())), API_VERSIONS.join(" and "));
        let message = format!(
            "X-GitHub-Api-Version {asked} is not supported. The supported versions are {served}."
        );
        ApiError::new(StatusCode::BAD_REQUEST, message)
    })
}

async fn inject(fault: Option<&Fault>, moment: When) -> Result<(), ApiError> {
    let Some(fault) = fault.filter(|fault| fault.when == moment) else { return Ok(()) };
    if fault.delay_ms > 0 {
        tokio::time::sleep(Duration::from_millis(fault.delay_ms)).await;
    }
    let status = match fault.status.and_then(|status| StatusCode::from_u16(status).ok()) {
        Some(status) => status,
        // Never sent: the connection is dropped in its place.
        None if fault.disconnect => StatusCode::BAD_GATEWAY,
        None => return Ok(()),
    };
    let error =
        ApiError::new(status, format!("Fault {} was injected through the control API.", fault.id));
    Err(match fault.retry_after {
        Some(seconds) => error.with_header(header::RETRY_AFTER, seconds),
        None => error,
    })
}

fn notes(findings: &[Finding], reply: &Reply) -> Notes {
    let list = |firsts: Vec<&Finding>, prefix: &str, separator| {
        let names: Vec<String> =
            firsts.iter().map(|first| [prefix, first.rule.name()].concat()).collect();
        (!names.is_empty()).then(|| names.join(separator))
    };
    Notes {
        findings: list(Finding::firsts(findings), "", ","),
        relax: list(
            Finding::firsts(findings.iter().filter(|finding| finding.level == Level::Deny)),
            "--warn ",
            " ",
        ),
        error: reply.error.clone(),
        is_poll: false,
    }
}

fn add_headers(reply: &mut Reply, passage: &Passage, target: Option<&Target>, notes: &Notes) {
    macro_rules! set {
        ($name:literal, $value:expr) => {
            reply.set(const { HeaderName::from_static($name) }, $value)
        };
    }
    set!("x-github-request-id", uuid::Uuid::new_v4().to_string());
    set!("x-github-enterprise-version", const { HeaderValue::from_static(GHES_VERSION) });
    let version = api_version(passage.parts).unwrap_or(API_VERSIONS[0]);
    set!("x-github-api-version-selected", HeaderValue::from_static(version));
    if let Some(target) = target {
        set!(
            "x-accepted-oauth-scopes",
            HeaderValue::from_static(target.accepted_scopes(passage.parts))
        );
    }
    if let Some(caller) = passage.caller {
        set!("x-oauth-scopes", caller.token.scopes.join(", "));
    }
    if let Some(quota) = passage.quota {
        set!("x-ratelimit-limit", quota.limit);
        set!("x-ratelimit-remaining", quota.remaining);
        set!("x-ratelimit-used", quota.used);
        set!("x-ratelimit-reset", quota.reset);
        set!("x-ratelimit-resource", "core");
    }
    if let Some(findings) = &notes.findings {
        set!("x-emulator-findings", findings);
    }
}
