//! A TCP relay that can forget its connections without a word, as a firewall does.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

pub struct Relay {
    pub port: u16,
    era: Arc<AtomicUsize>,
}

impl Relay {
    pub fn to(target: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { port: listener.local_addr().unwrap().port(), era: Arc::default() };
        let era = relay.era.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", target)) else { return };
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (from, to, era) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), era.clone());
                    let born = era.load(SeqCst);
                    std::thread::spawn(move || forward(from, to, || era.load(SeqCst) == born));
                }
            }
        });
        relay
    }

    /// New connections still get through.
    pub fn forget_connections(&self) {
        self.era.fetch_add(1, SeqCst);
    }
}

fn forward(mut from: TcpStream, mut to: TcpStream, is_remembered: impl Fn() -> bool) {
    to.set_nodelay(true).unwrap();
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        if is_remembered() && to.write_all(&buffer[..length]).is_err() {
            break;
        }
    }
    if is_remembered() {
        let _ = to.shutdown(Shutdown::Write);
    }
}
