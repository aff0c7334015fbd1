//! Names that no other scenario and no earlier run has, since a provider remembers them all.

use std::str::FromStr;

use rand::seq::IndexedRandom;

use crate::base::text::{is_email_address, quote};
use crate::verify::company::Company;

/// No word can be made of these, and none is easily taken for another.
const TAG_CHARACTERS: &[u8] = b"bcdfghjkmnpqrstvwxz23456789";
const TAG_LETTERS: usize = 5;
/// The domain of the scenarios as they are written.
const WRITTEN_DOMAIN: &str = "example.com";

/// The domain of every `userName` and email.
#[derive(Clone)]
pub struct Domain(String);

impl FromStr for Domain {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let domain = text.trim().trim_start_matches('@');
        let is_plain = domain.chars().all(|c| c.is_ascii_alphanumeric() || ".-".contains(c));
        if is_plain && is_email_address(&format!("ada@{domain}")) {
            Ok(Self(domain.to_ascii_lowercase()))
        } else {
            Err(format!("{} is not a domain such as example.com", quote(text)))
        }
    }
}

/// What all names of one run have in common.
pub struct RunNames {
    pub tag: String,
    domain: Domain,
}

impl RunNames {
    pub fn new(domain: Domain) -> Self {
        let random = || TAG_CHARACTERS.choose(&mut rand::rng()).copied().map(char::from);
        Self { tag: std::iter::from_fn(random).take(TAG_LETTERS).collect(), domain }
    }

    /// The numbers have the same length, so that no tag contains another.
    pub(super) fn of_scenario(&self, number: usize) -> Namespace {
        let tag = format!("{}{number:02}", self.tag);
        Namespace { tag, domain: self.domain.0.clone(), is_typed_by_hand: false }
    }

    pub(super) fn of_tour(&self) -> Namespace {
        Namespace { tag: self.tag.clone(), domain: self.domain.0.clone(), is_typed_by_hand: true }
    }
}

pub struct Namespace {
    pub tag: String,
    domain: String,
    /// Only the names that have to be unique get the tag then.
    is_typed_by_hand: bool,
}

impl Namespace {
    pub fn apply(&self, company: &Company) -> Company {
        let mut company = company.clone();
        for person in &mut company.people {
            person.handle = self.handle(&person.handle);
            person.id = self.handle(&person.id);
            person.user_name = self.address(&person.user_name);
            person.email = self.address(&person.email);
            if !self.is_typed_by_hand {
                for name in person.own_display_name.iter_mut().chain([&mut person.family_name]) {
                    *name = format!("{name} {}", self.tag);
                }
            }
        }
        for group in &mut company.groups {
            group.name = format!("{}-{}", group.name, self.tag);
            for handle in [&mut group.handle, &mut group.id].into_iter().chain(&mut group.members) {
                *handle = self.handle(handle);
            }
        }
        company
    }

    pub fn handle(&self, written: &str) -> String {
        format!("{}-{written}", self.tag)
    }

    /// An address in another domain is there to give the same login as one in ours. With only one
    /// domain, another separator does that.
    fn address(&self, written: &str) -> String {
        let (name, domain) = written.rsplit_once('@').unwrap_or((written, WRITTEN_DOMAIN));
        let separator = if domain.eq_ignore_ascii_case(WRITTEN_DOMAIN) { '.' } else { '_' };
        format!("{name}{separator}{}@{}", self.tag, self.domain)
    }
}
