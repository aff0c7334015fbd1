//! Uniqueness of the names and numbers in a seed.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::fmt;

use crate::base::JsonPath;
use crate::base::json::MAX_SAFE_INTEGER;
use crate::base::text::quote;
use crate::rules::{Reason, Refusal};
use crate::scim::read::storable;

/// Identifies an entry of the seed, such as `users[3]`.
#[derive(Clone, Copy)]
pub struct Position(pub &'static str, pub usize);

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}[{}]", self.0, self.1)
    }
}

pub fn invalid(cause: String) -> Refusal {
    Reason::InvalidValue.because(cause)
}

/// Records which entry has each value of one attribute, and refuses duplicates.
pub struct UniqueNames {
    attribute: &'static str,
    owners: HashMap<String, Position>,
}

impl UniqueNames {
    pub fn new(attribute: &'static str) -> Self {
        Self { attribute, owners: HashMap::new() }
    }

    pub fn reserve(&mut self, key: String, position: Position) -> Result<(), Refusal> {
        match self.owners.entry(key) {
            Entry::Vacant(free) => {
                free.insert(position);
                Ok(())
            }
            Entry::Occupied(taken) => Err(invalid(format!(
                "The {} {} is taken by {}.",
                self.attribute,
                quote(taken.key()),
                taken.get()
            ))),
        }
    }

    pub fn index_of(&self, key: &str) -> Option<usize> {
        self.owners.get(key).map(|position| position.1)
    }
}

/// Checks the ids that a seed states, and assigns higher ones to entries that have none.
pub struct Numbers {
    first: i64,
    last: i64,
    used: HashSet<i64>,
}

impl Numbers {
    pub fn new(first: i64, stated: impl Iterator<Item = Option<i64>>) -> Self {
        let last =
            stated.flatten().filter(|number| *number <= MAX_SAFE_INTEGER).fold(first - 1, i64::max);
        Self { first, last, used: HashSet::new() }
    }

    pub fn assign(&mut self, attribute: &str, stated: Option<i64>) -> Result<i64, Refusal> {
        let number = stated.unwrap_or_else(|| {
            self.last += 1;
            self.last
        });
        if !(self.first..=MAX_SAFE_INTEGER).contains(&number) {
            return Err(invalid(format!(
                "{attribute} must be between {} and {MAX_SAFE_INTEGER}.",
                self.first
            )));
        }
        if !self.used.insert(number) {
            return Err(invalid(format!("{attribute} {number} is used twice.")));
        }
        Ok(number)
    }
}

/// Returns a function that prefixes an error's message with the entry's position.
pub fn at(position: Position) -> impl Fn(Refusal) -> Refusal {
    move |error| invalid(format!("{position}: {error}"))
}

pub fn name(attribute: &str, text: String) -> Result<String, Refusal> {
    storable(&text, JsonPath::Body.key(attribute))?;
    if text.trim().is_empty() { Err(invalid(format!("{attribute} is empty."))) } else { Ok(text) }
}
