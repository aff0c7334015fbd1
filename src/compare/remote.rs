//! A server that matters: one request at a time, each bounded, and no redirect followed.

use std::io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use ureq::config::Config;
use ureq::tls::TlsConfig;

use super::raw_url;
use super::transport::{Failure, NO_ANSWER, Request, Response, Transport};

const TIMEOUT: Duration = Duration::from_secs(30);
const REPLY_MIB: u64 = 8;
const LONGEST_WAIT: u64 = 300;
const TICK: Duration = Duration::from_millis(50);

/// How often the user has asked to stop.
pub type Interrupts = Arc<AtomicUsize>;

pub struct Remote<'a> {
    config: Config,
    origin: String,
    interrupts: Interrupts,
    /// How many of them are passed over.
    heeded: usize,
    /// Is told of each wait, in seconds.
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
            // A kept connection can close under a write, and leave its outcome unknown.
            .max_idle_connections(0)
            .timeout_global(Some(TIMEOUT))
            .tls_config(tls);
        Self { config: config.build(), origin, interrupts, heeded: 0, on_wait }
    }

    fn go_on(&self) -> Result<(), Failure> {
        (self.interrupts.load(SeqCst) <= self.heeded).then_some(()).ok_or(Failure::Interrupted)
    }
}

impl Transport for Remote<'_> {
    fn send(&mut self, request: &Request) -> Result<Response, Failure> {
        self.go_on()?;
        let Self { config, origin, .. } = &*self;
        // On a thread of its own, which Ctrl-C does not strike: a write must be heard out to be undone.
        let exchange =
            std::thread::scope(|scope| scope.spawn(|| exchange(config, origin, request)).join());
        match exchange.map_err(|_| Failure::Interrupted)? {
            Err(error) if request.is_irregular && is_hang_up(&error) => {
                Ok(Response::new(NO_ANSWER, std::iter::empty(), &[]))
            }
            outcome => outcome.map_err(failure),
        }
    }

    fn begin_cleaning(&mut self) {
        self.heeded = 1;
    }

    fn wait_as_asked(&mut self, response: &Response) -> Result<bool, Failure> {
        let Some(seconds) = wait_in(response) else { return Ok(false) };
        if seconds > LONGEST_WAIT {
            return Err(Failure::LongWait(seconds));
        }
        (self.on_wait)(seconds);
        let end = Instant::now() + Duration::from_secs(seconds);
        while Instant::now() < end {
            self.go_on()?;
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
        // A server that cannot read the request line may answer without a status line.
        error => matches!(error, ureq::Error::Protocol(_)),
    }
}

fn failure(error: ureq::Error) -> Failure {
    match error {
        ureq::Error::BodyExceedsLimit(_) => Failure::TooLarge(REPLY_MIB),
        ureq::Error::Timeout(_) => {
            Failure::Unreachable(format!("no answer within {} seconds", TIMEOUT.as_secs()))
        }
        error if error.to_string().contains("certificate") => Failure::Untrusted(error.to_string()),
        error => Failure::Unreachable(error.to_string()),
    }
}

/// GitHub says "not now" with 403 too, and sometimes only by its own headers.
fn wait_in(response: &Response) -> Option<u64> {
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
    // GitHub asks for a minute where it names no time.
    stated.or(reset.map(until)).or((response.status == 429).then_some(60))
}

fn exchange(config: &Config, origin: &str, request: &Request) -> Result<Response, ureq::Error> {
    let agent = raw_url::agent(config.clone(), &request.path);
    let url = [origin, &raw_url::encoded(&request.path)].concat();
    let head = ureq::http::Request::builder().method(request.method).uri(url);
    let head = request.headers.iter().fold(head, |head, (name, value)| head.header(*name, value));
    let response = match request.body.is_empty() {
        true => agent.run(head.body(())?),
        false => agent.run(head.body(request.bytes())?),
    };
    let (parts, body) = response?.into_parts();
    let body = body.into_with_config().limit(REPLY_MIB << 20).read_to_vec()?;
    let headers = parts.headers.iter().map(|(name, value)| (name.as_str(), value.as_bytes()));
    Ok(Response::new(parts.status.as_u16(), headers, &body))
}
