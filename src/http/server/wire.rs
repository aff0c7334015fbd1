//! A connection as hyper reads it: with its request lines mended.

use std::collections::VecDeque;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::framing::Framing;
use crate::http::call::Repaired;

/// For each request that hyper has yet to hand over, what had to be encoded in its target.
#[derive(Clone, Default)]
pub struct Repairs(Arc<Mutex<VecDeque<String>>>);

impl Repairs {
    /// To be called once for each request.
    pub fn next(&self) -> Option<Repaired> {
        self.0.lock().pop_front().filter(|raw| !raw.is_empty()).map(Repaired)
    }
}

pub struct Wire<S> {
    stream: S,
    framing: Framing,
    repairs: Repairs,
    /// Mended bytes, and how many of them hyper has taken.
    ready: Vec<u8>,
    taken: usize,
}

impl<S> Wire<S> {
    pub fn new(stream: S, repairs: Repairs) -> Self {
        Self { stream, framing: Framing::default(), repairs, ready: Vec::new(), taken: 0 }
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Wire<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let (wire, start) = (self.get_mut(), buffer.filled().len());
        while wire.taken == wire.ready.len() {
            wire.ready.clear();
            wire.taken = 0;
            ready!(Pin::new(&mut wire.stream).poll_read(context, buffer))?;
            if buffer.filled().len() == start {
                return Poll::Ready(Ok(()));
            }
            let on_request = &mut |raw| wire.repairs.0.lock().push_back(raw);
            wire.framing.feed(&buffer.filled()[start..], &mut wire.ready, on_request);
            buffer.set_filled(start);
        }
        let end = wire.ready.len().min(wire.taken + buffer.remaining());
        buffer.put_slice(&wire.ready[wire.taken..end]);
        wire.taken = end;
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Wire<S> {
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
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
