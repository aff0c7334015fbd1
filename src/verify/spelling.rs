//! Simpler spellings of the company's names. If a failure goes away with one, the names caused it.

use super::company::Company;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    AsWritten,
    /// Each `userName` and email is in lower case.
    LowerCase,
    /// Every name has only ASCII letters, digits and the punctuation of a simple address.
    Plain,
}

impl Spelling {
    pub fn apply(self, company: &Company) -> Company {
        let mut company = company.clone();
        for person in &mut company.people {
            for address in [&mut person.user_name, &mut person.email] {
                match self {
                    Self::AsWritten => {}
                    Self::LowerCase => address.make_ascii_lowercase(),
                    Self::Plain => simplify(address),
                }
            }
        }
        if self == Self::Plain {
            for person in &mut company.people {
                let names = [&mut person.given_name, &mut person.family_name];
                for name in names.into_iter().chain(&mut person.own_display_name) {
                    simplify(name);
                }
            }
            for group in &mut company.groups {
                simplify(&mut group.name);
            }
        }
        company
    }
}

/// Replaces each special character with a letter that depends on it, so that names stay different.
fn simplify(name: &mut String) {
    let plain = |c: char| match c {
        ' ' | '.' | '-' | '@' => c,
        _ if c.is_ascii_alphanumeric() => c,
        _ => char::from(b'a' + (u32::from(c) % 26) as u8),
    };
    *name = name.chars().map(plain).collect();
}
