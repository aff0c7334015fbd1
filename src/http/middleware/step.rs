//! Layers made of a plain function. axum's `from_fn` copies and boxes all that lies inside it, for
//! each request, and with a dozen layers that cost a fifth of a lookup. These copy nothing
//! unless they have to wait.

use std::convert::Infallible;
use std::future::{Ready, ready};
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use futures_util::future::{BoxFuture, Either};
use tower::{BoxError, Layer, Service, ServiceExt};

use super::context::MiddlewareContext;
use crate::http::error::ApiError;

type Check = fn(&MiddlewareContext) -> Result<(), ApiError>;
type Wait = fn(&Arc<MiddlewareContext>) -> Option<Waiting>;
/// Ends in a response if the request is to go no further.
pub type Waiting = BoxFuture<'static, Option<Response>>;

/// A layer that lets a request pass or refuses it.
pub fn before(check: Check) -> Step<Check, ()> {
    Step { function: check, inner: () }
}

/// A layer that may have to wait before it knows whether a request passes.
pub fn waiting(wait: Wait) -> Step<Wait, ()> {
    Step { function: wait, inner: () }
}

/// A layer that sees the response, whichever step gave it.
pub fn after<F>(finish: F) -> Step<After<F>, ()> {
    Step { function: After(finish), inner: () }
}

#[derive(Clone, Copy)]
pub struct After<F>(F);

#[derive(Clone)]
pub struct Step<F, S> {
    function: F,
    inner: S,
}

impl<F: Copy, S> Layer<S> for Step<F, ()> {
    type Service = Step<F, S>;

    fn layer(&self, inner: S) -> Step<F, S> {
        Step { function: self.function, inner }
    }
}

impl<S> Service<Request> for Step<Check, S>
where
    S: Service<Request, Response = Response, Error = Infallible>,
{
    type Response = Response;
    type Error = Infallible;
    type Future = Either<S::Future, Ready<Result<Response, Infallible>>>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), Infallible>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        match MiddlewareContext::of(&request).and_then(|visit| (self.function)(visit)) {
            Ok(()) => Either::Left(self.inner.call(request)),
            Err(error) => Either::Right(ready(Ok(error.into_response()))),
        }
    }
}

impl<S> Service<Request> for Step<Wait, S>
where
    S: Service<Request, Response = Response, Error = Infallible, Future: Send>
        + Clone
        + Send
        + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = Either<S::Future, BoxFuture<'static, Result<Response, Infallible>>>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), Infallible>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let Some(waiting) = MiddlewareContext::of(&request).ok().and_then(self.function) else {
            return Either::Left(self.inner.call(request));
        };
        let inner = self.inner.clone();
        Either::Right(Box::pin(async move {
            match waiting.await {
                Some(response) => Ok(response),
                None => inner.oneshot(request).await,
            }
        }))
    }
}

impl<F, Finishing, S, B> Service<Request> for Step<After<F>, S>
where
    F: Fn(Arc<MiddlewareContext>, Response) -> Finishing + Copy + Send + 'static,
    Finishing: Future<Output = Response> + Send,
    S: Service<Request, Response = Response<B>, Error = Infallible, Future: Send + 'static>,
    B: HttpBody<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response, Infallible>>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), Infallible>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        let (After(finish), visit) = (self.function, MiddlewareContext::of(&request).cloned());
        let answer = self.inner.call(request);
        Box::pin(async move {
            let response = answer.await?.map(Body::new);
            Ok(match visit {
                Ok(visit) => finish(visit, response).await,
                Err(error) => error.into_response(),
            })
        })
    }
}
