//! The in-process server, for the commands that need one.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use super::app;
use super::error::CommandError;
use crate::config::{self, Config, SamlSettings};
use crate::http::{self, App};

const CLOSE_TIMEOUT: Duration = Duration::from_millis(500);

/// A server that has its port and its database, and is ready to answer requests.
pub struct Server {
    pub app: Arc<App>,
    pub address: SocketAddr,
    listener: TcpListener,
    tls: Option<TlsAcceptor>,
}

impl Server {
    pub async fn start(config: Config) -> Result<Self, CommandError> {
        config.check_slug()?;
        // Check the seed, the provider, the port and the certificate before touching the database.
        let seed = app::read_seed(&config)?;
        let provider = config.saml.as_ref().map(SamlSettings::load).transpose()?;
        let cannot_listen = |error| CommandError::Listen(config.listen, error);
        let listener = TcpListener::bind(config.listen).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        let tls = config.tls.as_ref().map(http::server::tls::acceptor).transpose()?;
        let app = app::open(config, seed, provider.map(Arc::new)).await?;
        Ok(Self { app, address, listener, tls })
    }

    /// Returns the scheme and host at which a program on this machine reaches the server.
    pub fn origin(&self) -> String {
        format!("{}://{}", self.app.config.scheme(), config::reachable(self.address))
    }

    /// Returns the URL that a connector on this machine should be given.
    pub fn scim_url(&self) -> String {
        self.origin() + &self.app.config.sandbox.scim_root()
    }

    /// Answers requests until `work` completes. Then it shuts down, and returns the result of `work`.
    pub async fn run_during<T>(self, work: impl Future<Output = T>) -> T {
        let Self { app, listener, tls, .. } = self;
        let pruning = app.config.audit_retention.map(|days| {
            let main = app.main.clone();
            tokio::spawn(async move { main.directory.keep_audit_log_for(days).await })
        });
        let result = http::server::serve(app.clone(), listener, tls, work).await;
        if let Some(pruning) = pruning {
            pruning.abort();
        }
        let _ = tokio::time::timeout(CLOSE_TIMEOUT, app.main.directory.close()).await;
        result
    }
}
