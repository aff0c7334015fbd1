//! Sending a URL as it is written. ureq takes only valid ones, and some probes ask what a server
//! makes of the others. So it is given the encoded form, which is swapped on the way out.

use memchr::memmem;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use ureq::config::Config;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, DefaultConnector, NextTimeout, Transport,
};
use ureq::{Agent, Error};

const RAW: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>');

pub fn encoded(target: &str) -> String {
    utf8_percent_encode(target, RAW).to_string()
}

/// For one request, whose URL must have the [`encoded`] form of `target`.
pub fn agent(config: Config, target: &str) -> Agent {
    let connector = DefaultConnector::new().chain(Target(target.into()));
    Agent::with_parts(config, connector, DefaultResolver::default())
}

#[derive(Debug)]
struct Target(String);

impl<T: Transport> Connector<T> for Target {
    type Out = Swapping<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| Swapping { inner, target: Some(self.0.clone()) }))
    }
}

#[derive(Debug)]
struct Swapping<T> {
    inner: T,
    /// Until the first write, which has the request line.
    target: Option<String>,
}

impl<T: Transport> Transport for Swapping<T> {
    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let amount = match (self.target.take(), self.buffers().output().get_mut(..amount)) {
            (Some(target), Some(head)) => swap(head, &target),
            _ => amount,
        };
        self.inner.transmit_output(amount, timeout)
    }

    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}

/// Returns the new length, which is never greater.
fn swap(head: &mut [u8], target: &str) -> usize {
    let encoded = encoded(target);
    let Some(start) = memmem::find(head, encoded.as_bytes()) else { return head.len() };
    let swapped = [&head[..start], target.as_bytes(), &head[start + encoded.len()..]].concat();
    head[..swapped.len()].copy_from_slice(&swapped);
    swapped.len()
}
