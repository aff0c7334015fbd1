//! The SCIM endpoints.

mod resources;
mod route;

pub use route::Route;

use super::App;
use super::call::{Call, segment};
use super::reply::{ApiError, Reply, Style};
use crate::directory::ScimCall;
use crate::scim::discovery::Discovery;
use crate::scim::text::{excerpt, quote};
use crate::scim::{Findings, Rule};
use resources::Operation;
use route::Endpoint;

pub async fn handle(
    app: &App,
    route: &Route<'_>,
    call: &Call<'_>,
    findings: &mut Findings<'_>,
) -> Result<Reply, ApiError> {
    let unknown = || {
        let path = excerpt(&route.below_root());
        ApiError::not_found(format!(
            "{path} is not found. The endpoints are /Users and /Groups, in that letter case."
        ))
    };
    let endpoint = route.endpoint().ok_or_else(unknown)?;
    if let Some(slug) = route.slug {
        app.serves_enterprise(&segment(slug))?;
        findings.note(
            Rule::EnterprisePath,
            "path",
            format_args!("has /enterprises/{}", excerpt(slug)),
        );
    }
    if route.is_untidy {
        findings.note(Rule::UntidyPath, "path", format_args!("is {}", quote(call.uri.path())));
    }

    let root = route.root_url(call.origin);
    let discovery = Discovery {
        root: &root,
        levels: &app.config.levels,
        max_page_size: app.config.max_page_size,
    };
    let document = match endpoint {
        Endpoint::Resources(resource, id) => {
            let (id, path) = (id.map(segment), app.redactor.text(call.uri.path()));
            let audit = ScimCall { resource, method: call.method, path: &path };
            let outcome =
                Operation { app, call, audit, root: &root }.run(id.as_deref(), findings).await;
            if let Err(error) = &outcome {
                log_failure(app, audit, id.as_deref(), error).await;
            }
            return outcome;
        }
        Endpoint::ServiceProviderConfig => Some(discovery.service_provider_config()),
        Endpoint::ResourceTypes(id) => discovery.resource_types(id.map(segment).as_deref()),
        Endpoint::Schemas(id) => discovery.schemas(id.map(segment).as_deref()),
    };
    findings.note(Rule::Discovery, "path", format_args!("is {}", quote(&route.below_root())));
    findings.verdict()?;
    if call.method != "GET" {
        return Err(ApiError::wrong_method("GET"));
    }
    let missing = || ApiError::not_found(format!("{} is not found.", excerpt(&route.below_root())));
    Ok(Reply::json(Style::Scim, document.ok_or_else(missing)?.to_string()))
}

/// A failure of the database itself is left out: there is nowhere to write it.
async fn log_failure(app: &App, audit: ScimCall<'_>, id: Option<&str>, error: &ApiError) {
    if matches!(audit.method, "POST" | "PUT" | "PATCH" | "DELETE") && error.status.is_client_error()
    {
        let (id, message) =
            (id.map(|id| excerpt(&app.redactor.text(id))), app.redactor.text(&error.message));
        if let Err(error) =
            app.directory.log_failure(audit, id.as_deref(), error.status.as_u16(), &message).await
        {
            tracing::error!("cannot write a failure to the audit log: {error}");
        }
    }
}
