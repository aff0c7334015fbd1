//! The names that generated histories draw from.

/// Each has a handle, a given name and a plain address. Some start like others, or are namesakes.
#[rustfmt::skip]
pub const PEOPLE: [(&str, &str, &str); 18] = [
    ("ann", "Ann", "ann@example.com"), ("anna", "Anna", "anna@example.com"), ("ann2", "Ann", "ann2@example.com"),
    ("jo", "Jo", "jo@example.com"), ("joann", "Jo Ann", "joann@example.com"), ("jose", "José", "jose@example.com"),
    ("zoe", "Zoë", "zoe@example.com"), ("wei", "伟", "wei@example.com"), ("wei2", "伟", "wei2@example.com"),
    ("omar", "عمر", "omar@example.com"), ("lukasz", "Łukasz", "lukasz@example.com"), ("dana", "Dana", "dana@example.com"),
    ("kwame", "Kwame", "kwame@example.com"), ("mary", "Mary-Jane", "mary@example.com"), ("priya", "Priya", "priya@example.com"),
    ("sam", "Sam", "sam@example.com"), ("sam2", "Sam", "sam2@example.com"), ("tomas", "Tomáš", "tomas@example.com"),
];
/// The two of a pair differ only in a way that a careless comparison misses.
pub const FAMILY_NAMES: [[&str; 2]; 6] = [
    ["Lee", "Leeds"],
    ["O'Neil", "O’Neil"],
    ["van der Berg", "Van der Berg"],
    ["Müller", "Muller"],
    ["Smith, Jr.", "Smith Jr"],
    ["王", "李"],
];
pub const DISPLAY_NAMES: [&str; 5] =
    ["Dr. Lee", "Sam \"Ace\" Lee", "Lee, A. (R&D)", "LEE <external>", "Jo 🚀"];
/// A group starts with one of the first names, and can be renamed to any.
pub const GROUP_NAMES: [&str; 14] = [
    "Engineering",
    "Engineering Leads",
    "R&D",
    "Sales EMEA",
    "Team 1",
    "Team 10",
    "Ops/On-call",
    "Développement",
    "Platform",
    "\"Core\" Team",
    "100% Remote",
    "C++ Guild",
    "研究",
    "Ann's Team",
];
pub const FIRST_GROUP_NAMES: usize = 10;
