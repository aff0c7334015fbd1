//! The digits that are typed during the guided tour.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver};

/// While it exists, a terminal passes each key on at once, and does not echo it.
pub struct Keys {
    digits: Receiver<usize>,
    _mode: Option<terminal::KeyMode>,
}

impl Keys {
    pub fn listen() -> Self {
        let (sender, digits) = mpsc::channel();
        let mode = terminal::KeyMode::enter();
        // Reading the terminal would stop a job that is in the background.
        if mode.is_some() || !terminal::has_job_control() {
            std::thread::spawn(move || {
                let bytes = io::stdin().lock().bytes().map_while(Result::ok);
                let mut digits = bytes.filter_map(|byte| char::from(byte).to_digit(10));
                digits.try_for_each(|digit| sender.send(digit as usize))
            });
        }
        Self { digits, _mode: mode }
    }

    pub fn next_digit(&mut self) -> Option<usize> {
        self.digits.try_recv().ok()
    }
}

#[cfg(unix)]
mod terminal {
    use std::io::{IsTerminal, stdin};

    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};

    use crate::cli::process::is_in_foreground;

    /// Holds the settings to go back to.
    pub struct KeyMode(Termios);

    impl KeyMode {
        pub fn enter() -> Option<Self> {
            if !is_in_foreground() {
                return None;
            }
            let before = termios::tcgetattr(stdin()).ok()?;
            let mut settings = before.clone();
            settings.local_modes.remove(LocalModes::ICANON | LocalModes::ECHO);
            settings.special_codes[SpecialCodeIndex::VMIN] = 1;
            settings.special_codes[SpecialCodeIndex::VTIME] = 0;
            termios::tcsetattr(stdin(), OptionalActions::Now, &settings).ok()?;
            Some(Self(before))
        }
    }

    impl Drop for KeyMode {
        fn drop(&mut self) {
            let _ = termios::tcsetattr(stdin(), OptionalActions::Now, &self.0);
        }
    }

    pub fn has_job_control() -> bool {
        stdin().is_terminal() && termios::tcgetpgrp(stdin()).is_ok()
    }
}

/// Elsewhere a digit arrives with the Enter that follows it.
#[cfg(not(unix))]
mod terminal {
    pub struct KeyMode;

    impl KeyMode {
        pub fn enter() -> Option<Self> {
            None
        }
    }

    pub fn has_job_control() -> bool {
        false
    }
}
