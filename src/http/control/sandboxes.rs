//! Handlers that create, list and delete sandboxes.

use std::time::Duration;

use axum::Extension;
use axum::extract::State;
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::directory::IMPORT_BYTES;
use crate::base::json::{self, merged};
use crate::base::{blocking, encoding};
use crate::config::{Config, SandboxSettings};
use crate::directory::seed::Seed;
use crate::emulator::SandboxHandle;
use crate::http::app::Shared;
use crate::http::error::{ApiError, ApiResult};
use crate::http::reply::Reply;
use crate::http::request::auth::Caller;
use crate::http::request::extract::{OfServer, Origin, Segments, Upload};

/// A sandbox expires after this many idle seconds, unless it is given a `ttl`.
const DEFAULT_TTL: u32 = 600;

/// The body of the request as it was sent.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a seed, settings or a ttl")]
struct CreateSandbox<'a> {
    #[serde(borrow)]
    seed: Option<&'a RawValue>,
    settings: Option<&'a RawValue>,
    ttl: Option<f64>,
}

/// A [`CreateSandbox`] that has been validated.
struct NewSandbox {
    settings: SandboxSettings,
    seed: Option<Seed>,
    ttl: Duration,
}

pub async fn create(
    _: OfServer,
    State(app): Shared,
    Origin(origin): Origin,
    Upload(body): Upload<IMPORT_BYTES>,
) -> ApiResult {
    let NewSandbox { settings, seed, ttl } =
        blocking::run_if_large(body.bytes.len(), || read(&body.bytes, &app.config))?;
    let warnings = settings.warnings.clone();
    let scim_root = settings.scim_root();
    let handle = app.sandboxes.create(settings, seed, ttl).await?;
    let keys = json!({"warnings": warnings, "token": handle.token.secret(), "scimUrl": format!("{origin}{scim_root}")});
    Ok(Reply::plain(&merged(describe(&handle), keys)).created())
}

fn read(bytes: &[u8], config: &Config) -> Result<NewSandbox, ApiError> {
    let invalid = |message: String| ApiError::new(StatusCode::BAD_REQUEST, message);
    let text = encoding::decode(bytes).map_err(|cause| invalid(format!("The body {cause}.")))?;
    let request: CreateSandbox =
        if text.trim().is_empty() { CreateSandbox::default() } else { json::typed_object(&text)? };
    let ttl = request.ttl.unwrap_or(DEFAULT_TTL.into());
    if ttl.fract() != 0.0 || !(1.0..=u32::MAX.into()).contains(&ttl) {
        return Err(invalid(format!(
            "ttl must be a whole number of seconds from 1 to {}.",
            u32::MAX
        )));
    }
    let settings = match request
        .settings
        .map(|text| json::parse(text.get()).map(json::with_whole_numbers))
        .transpose()?
    {
        None => Map::new(),
        Some(Value::Object(settings)) => settings,
        Some(_) => return Err(invalid("settings must be an object.".into())),
    };
    let settings = config.sandbox_with(&settings).map_err(|error| invalid(format!("{error}.")))?;
    let seed =
        request.seed.map(|seed| Seed::parse(seed.get().as_bytes(), &settings.policy)).transpose();
    Ok(NewSandbox {
        settings,
        seed: seed.map_err(|cause| invalid(format!("seed: {cause}")))?,
        ttl: Duration::from_secs(ttl as u64),
    })
}

pub async fn list(_: OfServer, State(app): Shared) -> Reply {
    let all = app.sandboxes.list();
    let memory = &app.sandboxes.memory;
    Reply::plain(&json!({
        "sandboxes": all.iter().map(|handle| describe(handle)).collect::<Value>(),
        "maxSandboxes": app.sandboxes.max_count,
        "bytes": memory.used(),
        "maxBytes": memory.limit,
    }))
}

/// Deletes a sandbox. Its own token may do so, so that a test needs no other token to clean up.
pub async fn delete(
    Extension(caller): Extension<Caller>,
    State(app): Shared,
    Segments(id): Segments<String>,
) -> ApiResult {
    if caller.activity.as_ref().is_none_or(|own| own.id != id) {
        caller.require_server()?;
    }
    if app.sandboxes.delete(&id).await {
        Ok(Reply::no_content())
    } else {
        Err(ApiError::not_found("No sandbox has that id. It may have expired."))
    }
}

fn describe(handle: &SandboxHandle) -> Value {
    let counts = handle.sandbox.finding_counts();
    let rules = |of_notes: bool| {
        let counts = counts.iter().filter(|counted| counted.example.is_note() == of_notes);
        counts.map(|counted| counted.example.rule).collect::<Vec<_>>()
    };
    json!({
        "id": handle.id,
        "created": handle.created,
        "ttl": handle.ttl.as_secs(),
        "idleSeconds": handle.idle().as_secs(),
        "requests": handle.sandbox.journal.total(),
        "brokenRules": rules(false),
        "notedRules": rules(true),
    })
}
