//! The transport to a real server. It sends one request at a time, limits each in time and size,
//! and follows no redirects.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use ureq::config::Config;
use ureq::tls::TlsConfig;

use super::raw_url;
use super::transport::{CompareError, NO_ANSWER, ProbeRequest, ProbeResponse, Transport};

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_RESPONSE_MIB: u64 = 8;
const MAX_WAIT_SECONDS: u64 = 300;
const TICK: Duration = Duration::from_millis(50);

/// The number of times that the user has asked to stop, as with Ctrl-C.
pub type Interrupts = Arc<AtomicUsize>;

pub struct Remote<'a> {
    config: Config,
    origin: String,
    interrupts: Interrupts,
    /// How many interrupts are ignored. It is 1 during cleanup, and 0 before.
    ignored_interrupts: usize,
    /// A callback that receives the length of each wait, in seconds.
    on_wait: &'a dyn Fn(u64),
}

impl<'a> Remote<'a> {
    pub fn new(
        origin: String,
        tls: TlsConfig,
        interrupts: Interrupts,
        on_wait: &'a dyn Fn(u64),
    ) -> Self {
        let config = Config::builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .user_agent("")
            // A reused connection can close during a write, which leaves its outcome unknown.
            .max_idle_connections(0)
            .timeout_global(Some(TIMEOUT))
            .tls_config(tls);
        Self { config: config.build(), origin, interrupts, ignored_interrupts: 0, on_wait }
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
        let Self { config, origin, .. } = &*self;
        // The request runs on its own thread, so that Ctrl-C does not interrupt it. We need the
        // response to a write in order to undo it.
        let exchange =
            std::thread::scope(|scope| scope.spawn(|| exchange(config, origin, request)).join());
        match exchange.map_err(|_| CompareError::Interrupted)? {
            Err(error) if request.is_irregular && is_hang_up(&error) => {
                Ok(ProbeResponse::new(NO_ANSWER, std::iter::empty(), &[]))
            }
            outcome => outcome.map_err(to_compare_error),
        }
    }

    fn begin_cleanup(&mut self) {
        self.ignored_interrupts = 1;
    }

    fn wait_for_retry(&mut self, response: &ProbeResponse) -> Result<bool, CompareError> {
        let Some(seconds) = retry_delay(response) else { return Ok(false) };
        if seconds > MAX_WAIT_SECONDS {
            return Err(CompareError::LongWait(seconds));
        }
        (self.on_wait)(seconds);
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

fn to_compare_error(error: ureq::Error) -> CompareError {
    match error {
        ureq::Error::BodyExceedsLimit(_) => CompareError::TooLarge(MAX_RESPONSE_MIB),
        ureq::Error::Timeout(_) => {
            CompareError::Unreachable(format!("no answer within {} seconds", TIMEOUT.as_secs()))
        }
        error if error.to_string().contains("certificate") => {
            CompareError::Untrusted(error.to_string())
        }
        error => CompareError::Unreachable(error.to_string()),
    }
}

/// Returns how many seconds the server asks us to wait before a retry, if it does. GitHub also
/// signals a rate limit with 403, and sometimes only in its `x-ratelimit` headers.
fn retry_delay(response: &ProbeResponse) -> Option<u64> {
    if !matches!(response.status, 403 | 429 | 500..) {
        return None;
    }
    let until =
        |time: i64| u64::try_from(time.saturating_sub(Utc::now().timestamp())).unwrap_or(0) + 1;
    let stated = response.header("retry-after").map(str::trim).and_then(|text| {
        text.parse()
            .ok()
            .or_else(|| Some(until(DateTime::parse_from_rfc2822(text).ok()?.timestamp())))
    });
    let is_spent = response.status < 500 && response.header("x-ratelimit-remaining") == Some("0");
    let reset = response
        .header("x-ratelimit-reset")
        .filter(|_| is_spent)
        .and_then(|time| time.parse().ok());
    // GitHub asks clients to wait a minute if the response gives no time.
    stated.or(reset.map(until)).or((response.status == 429).then_some(60))
}

fn exchange(
    config: &Config,
    origin: &str,
    request: &ProbeRequest,
) -> Result<ProbeResponse, ureq::Error> {
    let agent = raw_url::agent(config.clone(), &request.path);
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
