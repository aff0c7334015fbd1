//! The HTTP/1 server: accepting connections, serving them, and graceful shutdown.

mod client_stream;
mod deadline;
mod framing;
mod socket;
pub mod tls;

use std::io;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use hyper::Request;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tower::ServiceExt;

use super::app::App;
use super::reply::Disconnect;
use super::request::departure::Peer;
use super::router::{self, Site};
use client_stream::{ClientStream, ConnectionTimeouts, RepairQueue};
use socket::Socket;

/// Requests in flight get this long to finish. It is short because a container has to stop within
/// two seconds.
const SHUTDOWN_GRACE: Duration = Duration::from_millis(1000);

/// The server without its socket.
pub struct Service {
    site: Site,
    timeouts: ConnectionTimeouts,
}

impl Service {
    pub fn new(app: &Arc<App>) -> Self {
        let timeouts =
            ConnectionTimeouts { idle: app.config.idle_timeout, stall: app.config.request_timeout };
        Self { site: router::site(app), timeouts }
    }

    /// Sends raw request bytes over an in-memory connection, and returns the raw response. The
    /// request must ask for the connection to be closed.
    pub async fn exchange(&self, request: &[u8]) -> io::Result<Vec<u8>> {
        let (mut client, server) = tokio::io::duplex(64 << 10);
        let mut reply = Vec::new();
        let connections = GracefulShutdown::new();
        let responding =
            serve_connection(server, None, self.site.clone(), self.timeouts, connections.watcher());
        let send = async {
            client.write_all(request).await?;
            client.read_to_end(&mut reply).await
        };
        let (sent, ()) = tokio::join!(send, responding);
        sent.map(|_| reply)
    }
}

/// Serves connections until `stop` completes, and then waits briefly for the requests in flight.
/// Returns the result of `stop`.
pub async fn serve<T>(
    app: Arc<App>,
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
    stop: impl Future<Output = T>,
) -> T {
    let Service { site, timeouts } = Service::new(&app);
    let connections = GracefulShutdown::new();
    let accept_forever = async {
        loop {
            let stream = match listener.accept().await {
                Ok((stream, _)) => stream,
                Err(error) => {
                    // Usually the file descriptors have run out, and some will be free again soon.
                    tracing::error!("cannot accept a connection: {error}");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                    continue;
                }
            };
            let _ = stream.set_nodelay(true);
            let stream = Socket::new(stream);
            let peer = Some(stream.peer());
            let site = site.clone();
            let tls = tls.clone();
            let watcher = connections.watcher();
            tokio::spawn(async move {
                let Some(tls) = tls else {
                    return serve_connection(stream, peer, site, timeouts, watcher).await;
                };
                match timeout(timeouts.stall, tls.accept(stream)).await {
                    Ok(Ok(stream)) => serve_connection(stream, peer, site, timeouts, watcher).await,
                    Ok(Err(error)) => tracing::info!("a TLS handshake failed: {error}"),
                    Err(_) => tracing::debug!("a TLS handshake timed out"),
                }
            });
        }
    };
    let result = tokio::select! {
        result = stop => result,
        never = app.sandboxes.remove_expired_forever() => match never {},
        never = accept_forever => never,
    };
    drop(listener);
    let _ = timeout(SHUTDOWN_GRACE, connections.shutdown()).await;
    result
}

async fn serve_connection<S>(
    stream: S,
    peer: Option<Peer>,
    site: Site,
    timeouts: ConnectionTimeouts,
    watcher: Watcher,
) where
    S: AsyncRead + AsyncWrite + Unpin + Send + 'static,
{
    let repairs = RepairQueue::default();
    let stream = ClientStream::new(stream, repairs.clone(), timeouts);
    let service = service_fn(move |mut request: Request<Incoming>| {
        if let Some(repaired) = repairs.next() {
            request.extensions_mut().insert(repaired);
        }
        if let Some(peer) = &peer {
            request.extensions_mut().insert(peer.clone());
        }
        let responding = site.clone().oneshot(request.map(Body::new));
        async move {
            let Ok(response) = responding.await;
            match response.extensions().get::<Disconnect>() {
                Some(_) => Err(io::Error::other("dropped by a fault")),
                None => Ok(response),
            }
        }
    });
    let connection = http1::Builder::new()
        .header_read_timeout(None)
        // A request runs to its end even if the client disconnects or closes its sending side. It
        // then still reaches the journal and the log, and a delayed request still takes effect.
        // Only a slow read gives up by itself.
        .half_close(true)
        .serve_connection(TokioIo::new(stream), service);
    if let Err(error) = watcher.watch(connection).await {
        tracing::debug!("a connection ended early: {error}");
    }
}
