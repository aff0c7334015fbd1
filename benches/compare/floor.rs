//! The most that any axum server could do here: a constant reply the size of a user.

use axum::Router;
use axum::body::Bytes;
use axum::serve::ListenerExt;

pub const COMMAND: &str = "serve-floor";

pub fn serve(port: &str) {
    let body = Bytes::from(crate::sample::constant_reply());
    let router =
        Router::new().fallback(async move || ([("content-type", "application/scim+json")], body));
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let listener = tokio::net::TcpListener::bind(format!("127.0.0.1:{port}")).await.unwrap();
        axum::serve(listener.tap_io(|stream| stream.set_nodelay(true).unwrap()), router)
            .await
            .unwrap();
    });
}
