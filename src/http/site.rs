//! Where every request starts: it goes to the emulator's own routes, or to the emulated GHES.

use std::any::Any;
use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use tower::{ServiceExt, service_fn};
use tower_http::catch_panic::CatchPanic;

use super::reply::{ApiError, Style};
use super::{App, control, inspector, log, pipeline};

#[derive(Clone)]
pub struct Site {
    pub app: Arc<App>,
    router: Router,
}

impl Site {
    pub fn new(app: Arc<App>) -> Self {
        let own = match app.config.control {
            true => control::router(&app).merge(inspector::router(&app)),
            false => control::health_only(),
        };
        let emulated =
            async |State(app): State<Arc<App>>, request| pipeline::serve(&app, request).await;
        Self { router: own.fallback(emulated).with_state(app.clone()), app }
    }

    pub async fn respond(self, request: Request) -> Response {
        let (app, line) = (self.app.clone(), log::Line::begin(&request));
        let dispatch = service_fn(move |request| Box::pin(self.clone().dispatch(request)));
        let Ok(response) = CatchPanic::custom(dispatch, on_panic).oneshot(request).await;
        let mut response = response.map(Body::new);
        line.write(&app.redactor, &mut response);
        response
    }

    async fn dispatch(self, request: Request) -> Result<Response, Infallible> {
        // Most requests are these, and the router would only add its layers of boxing to them.
        match request.uri().path().starts_with("/api/") {
            true => Ok(pipeline::serve(&self.app, request).await),
            false => self.router.oneshot(request).await,
        }
    }
}

fn on_panic(_: Box<dyn Any + Send>) -> Response {
    let error =
        ApiError::new(StatusCode::INTERNAL_SERVER_ERROR, "A bug in ghes-scim; see its log.");
    error.reply(Style::Scim).into_response()
}
