#![no_main]

use ghes_scim_fuzz::directory::Idp;
use ghes_scim_fuzz::input::{ExistingAccounts, Options, People, SourceFile};

/// Reads a file as both kinds of export, and returns how many people and accounts it has.
fn read(bytes: &[u8]) -> [Option<usize>; 2] {
    let options = Options { overrides: &[], encoding: None };
    let file = || SourceFile { name: "export", bytes };
    let mut people = People::default();
    let mut accounts = ExistingAccounts::default();
    let counts = [
        people.read(file(), &options, Idp::Entra).map(|()| people.list.len()),
        accounts.read(file(), &options).map(|()| accounts.users.len()),
    ];
    counts.map(|count| count.map_err(|error| error.to_string()).ok())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let counts = read(bytes);
    // A byte-order mark, as Excel adds it, makes no difference.
    if bytes.is_ascii() && !bytes.contains(&0) {
        assert_eq!(read(&[b"\xEF\xBB\xBF", bytes].concat()), counts);
    }
});
