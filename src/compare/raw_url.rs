//! Sending a URL exactly as it is written. Some probes test how a server handles an invalid URL,
//! but ureq accepts only valid ones. So ureq is given the encoded URL, and a transport wrapper
//! swaps the raw one back in.

use memchr::memmem;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use ureq::config::Config;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Buffers, ConnectionDetails, Connector, NextTimeout, Transport};
use ureq::{Agent, Error};

use crate::net::{self, Trust};

const RAW: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>');

/// Percent-encodes the characters that are not valid in a request target.
pub fn encoded(target: &str) -> String {
    utf8_percent_encode(target, RAW).to_string()
}

/// Returns an agent for one request, whose URL must contain the [`encoded`] form of `target`.
pub fn agent(config: Config, trust: Trust, target: &str) -> Agent {
    let connector = net::connector(trust).chain(RawTargetConnector(target.into()));
    Agent::with_parts(config, connector, DefaultResolver::default())
}

#[derive(Debug)]
struct RawTargetConnector(String);

impl<T: Transport> Connector<T> for RawTargetConnector {
    type Out = RawTargetTransport<T>;

    fn connect(&self, _: &ConnectionDetails, inner: Option<T>) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| RawTargetTransport { inner, target: Some(self.0.clone()) }))
    }
}

#[derive(Debug)]
struct RawTargetTransport<T> {
    inner: T,
    /// The raw target. The first write takes it, because that write holds the request line.
    target: Option<String>,
}

impl<T: Transport> Transport for RawTargetTransport<T> {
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

/// Replaces the encoded target in `head` with the raw one. Returns the new length, which is never
/// greater.
fn swap(head: &mut [u8], target: &str) -> usize {
    let encoded = encoded(target);
    let Some(start) = memmem::find(head, encoded.as_bytes()) else { return head.len() };
    let swapped = [&head[..start], target.as_bytes(), &head[start + encoded.len()..]].concat();
    head[..swapped.len()].copy_from_slice(&swapped);
    swapped.len()
}
