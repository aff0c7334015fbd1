//! A wrapper between a connection and hyper, to repair URLs and to apply timeouts. hyper has only
//! one timeout for both idleness and headers, and none for a client that does not read the
//! response.

use std::collections::VecDeque;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::deadline::Deadline;
use super::framing::{Awaited, Framing};
use crate::http::request::context::RepairedUrl;

/// One entry for each request that hyper has not handed over yet. The entry holds the characters
/// that had to be encoded in the request's target.
#[derive(Clone, Default)]
pub struct RepairQueue(Arc<Mutex<VecDeque<String>>>);

impl RepairQueue {
    /// Takes the entry of the next request. It must be called exactly once for each request.
    pub fn next(&self) -> Option<RepairedUrl> {
        self.0.lock().pop_front().filter(|raw| !raw.is_empty()).map(RepairedUrl)
    }
}

#[derive(Clone, Copy)]
pub struct ConnectionTimeouts {
    /// Limits the wait between requests.
    pub idle: Duration,
    /// Limits the time to send a request's whole head, and each pause in reading a response.
    pub stall: Duration,
}

/// A connection whose request targets are encoded, and whose waits time out.
pub struct ClientStream<S> {
    stream: S,
    framing: Framing,
    repairs: RepairQueue,
    /// Bytes that are repaired and ready for hyper, which has read the first `taken` of them.
    ready: Vec<u8>,
    taken: usize,
    timeouts: ConnectionTimeouts,
    read_deadline: Deadline,
    write_deadline: Deadline,
}

impl<S> ClientStream<S> {
    pub fn new(stream: S, repairs: RepairQueue, timeouts: ConnectionTimeouts) -> Self {
        Self {
            stream,
            framing: Framing::default(),
            repairs,
            ready: Vec::new(),
            taken: 0,
            timeouts,
            read_deadline: Deadline::new(),
            write_deadline: Deadline::new(),
        }
    }

    /// Applies the timeout for what the client has to send next. A body has none here, because the
    /// code that reads it times it, and can answer with 408.
    fn wait_for_input(&mut self, context: &mut Context) -> Poll<io::Result<()>> {
        match self.framing.awaited() {
            Awaited::Request => self.read_deadline.poll(context, self.timeouts.idle),
            Awaited::RestOfHead => self.read_deadline.poll(context, self.timeouts.stall),
            Awaited::Body => Poll::Pending,
        }
    }

    fn time_output<T>(
        &mut self,
        context: &mut Context,
        outcome: Poll<io::Result<T>>,
    ) -> Poll<io::Result<T>> {
        if outcome.is_pending() {
            return self.write_deadline.poll(context, self.timeouts.stall);
        }
        self.write_deadline.clear();
        outcome
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for ClientStream<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        let start = buffer.filled().len();
        while this.taken == this.ready.len() {
            this.ready.clear();
            this.taken = 0;
            if Pin::new(&mut this.stream).poll_read(context, buffer)?.is_pending() {
                return this.wait_for_input(context);
            }
            if buffer.filled().len() == start {
                return Poll::Ready(Ok(()));
            }
            let before = this.framing.awaited();
            let on_request = &mut |raw| this.repairs.0.lock().push_back(raw);
            this.framing.feed(&buffer.filled()[start..], &mut this.ready, on_request);
            buffer.set_filled(start);
            // A head has one deadline however slowly it arrives. Blank lines do not start a
            // request, so they do not restart the idle timeout.
            if this.framing.awaited() != before
                || before == Awaited::Request && !this.ready.trim_ascii().is_empty()
            {
                this.read_deadline.clear();
            }
        }
        let end = this.ready.len().min(this.taken + buffer.remaining());
        buffer.put_slice(&this.ready[this.taken..end]);
        this.taken = end;
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for ClientStream<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let outcome = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        // A client that is still reading a response is not idle.
        if outcome.is_ready() {
            self.read_deadline.clear();
        }
        self.time_output(context, outcome)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        // Only a write shows progress. A TCP flush succeeds even while the client reads nothing.
        match Pin::new(&mut self.stream).poll_flush(context) {
            Poll::Pending => self.time_output(context, Poll::Pending),
            done => done,
        }
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        let outcome = Pin::new(&mut self.stream).poll_shutdown(context);
        self.time_output(context, outcome)
    }
}
