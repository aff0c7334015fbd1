//! The transport to a real server. It sends one request at a time, limits each in time and size,
//! and follows no redirects.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use ureq::config::Config;

use super::raw_url;
use super::retry::{self, Wait};
use super::transport::{CompareError, NO_ANSWER, ProbeRequest, ProbeResponse, Transport};
use crate::net::{self, Proxy, Trust};

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_RESPONSE_MIB: u64 = 8;
const MAX_WAIT_SECONDS: u64 = 300;
const TICK: Duration = Duration::from_millis(50);

/// The number of times that the user has asked to stop, as with Ctrl-C.
pub type Interrupts = Arc<AtomicUsize>;

pub struct Remote<'a> {
    config: Config,
    trust: Trust,
    proxy: Option<Proxy>,
    origin: String,
    interrupts: Interrupts,
    /// How many interrupts are ignored. It is 1 during cleanup, and 0 before.
    ignored_interrupts: usize,
    /// Called with the length of each wait in seconds, and its reason.
    on_wait: &'a dyn Fn(u64, &str),
}

impl<'a> Remote<'a> {
    pub fn new(
        origin: String,
        trust: Trust,
        proxy: Option<Proxy>,
        interrupts: Interrupts,
        on_wait: &'a dyn Fn(u64, &str),
    ) -> Self {
        let config = Config::builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(proxy.as_ref().map(|proxy| proxy.settings.clone()))
            .user_agent("")
            // A reused connection can close during a write, which leaves its outcome unknown.
            .max_idle_connections(0)
            .timeout_global(Some(TIMEOUT));
        Self {
            config: config.build(),
            trust,
            proxy,
            origin,
            interrupts,
            ignored_interrupts: 0,
            on_wait,
        }
    }

    fn check_interrupted(&self) -> Result<(), CompareError> {
        if self.interrupts.load(SeqCst) > self.ignored_interrupts {
            return Err(CompareError::Interrupted);
        }
        Ok(())
    }
}

impl Transport for Remote<'_> {
    fn send(&mut self, request: &ProbeRequest) -> Result<ProbeResponse, CompareError> {
        self.check_interrupted()?;
        let Self { config, trust, origin, .. } = &*self;
        // The request runs on its own thread, so that Ctrl-C does not interrupt it. We need the
        // response to a write in order to undo it.
        let exchange = std::thread::scope(|scope| {
            scope.spawn(|| exchange(config, trust, origin, request)).join()
        });
        match exchange.map_err(|_| CompareError::Interrupted)? {
            Err(error) if request.is_irregular && is_hang_up(&error) => {
                Ok(ProbeResponse::new(NO_ANSWER, std::iter::empty(), &[]))
            }
            outcome => outcome.map_err(|error| to_compare_error(error, self.proxy.as_ref())),
        }
    }

    fn ignore_first_interrupt(&mut self) {
        self.ignored_interrupts = 1;
    }

    fn wait_for_retry(&mut self, response: &ProbeResponse) -> Result<bool, CompareError> {
        let Some(Wait { seconds, reason }) = retry::wait_after(response) else { return Ok(false) };
        if seconds > MAX_WAIT_SECONDS {
            return Err(CompareError::LongWait(seconds));
        }
        (self.on_wait)(seconds, reason);
        let end = Instant::now() + Duration::from_secs(seconds);
        while Instant::now() < end {
            self.check_interrupted()?;
            std::thread::sleep(TICK);
        }
        Ok(true)
    }
}

fn is_hang_up(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::Io(error) => {
            matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
        }
        // A server that cannot parse the request line may respond without a status line.
        error => matches!(error, ureq::Error::Protocol(_)),
    }
}

fn to_compare_error(error: ureq::Error, proxy: Option<&Proxy>) -> CompareError {
    let cause = match (net::explain_tls_error(&error), error) {
        (Some(explanation), _) => return CompareError::Tls(explanation),
        (_, ureq::Error::BodyExceedsLimit(_)) => return CompareError::TooLarge(MAX_RESPONSE_MIB),
        (_, ureq::Error::Timeout(_)) => format!("no answer within {} seconds", TIMEOUT.as_secs()),
        (_, error) => error.to_string(),
    };
    CompareError::Unreachable(match proxy {
        Some(proxy) if cause.contains("responded 407") => {
            format!(
                "{proxy} asks for credentials (407); write it as http://USER:PASSWORD@HOST:PORT"
            )
        }
        Some(proxy) => {
            format!("{cause} (through {proxy}; NO_PROXY lists the hosts to reach without a proxy)")
        }
        None => cause,
    })
}

fn exchange(
    config: &Config,
    trust: &Trust,
    origin: &str,
    request: &ProbeRequest,
) -> Result<ProbeResponse, ureq::Error> {
    let agent = raw_url::agent(config.clone(), trust.clone(), &request.path);
    let url = [origin, &raw_url::encoded(&request.path)].concat();
    let head = ureq::http::Request::builder().method(request.method).uri(url);
    let head = request.headers.iter().fold(head, |head, (name, value)| head.header(*name, value));
    let response = if request.body.is_empty() {
        agent.run(head.body(())?)
    } else {
        agent.run(head.body(request.bytes())?)
    };
    let (parts, body) = response?.into_parts();
    let body = body.into_with_config().limit(MAX_RESPONSE_MIB << 20).read_to_vec()?;
    let headers = parts.headers.iter().map(|(name, value)| (name.as_str(), value.as_bytes()));
    Ok(ProbeResponse::new(parts.status.as_u16(), headers, &body))
}
