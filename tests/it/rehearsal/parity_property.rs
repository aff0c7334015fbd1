//! A rehearsal's outcomes are those of a server that is seeded with the same accounts.

use std::cell::RefCell;
use std::collections::BTreeSet;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;

use super::run::*;
use crate::support::*;

const FLAGS: &[&str] = &["--reserved-login", "ops"];
const NAMES: &[&str] = &[
    "ada",
    "ADA",
    "ada.lee",
    "ada_lee",
    "Ada-Lee",
    "ben",
    "cy",
    "acme",
    "admin",
    "ops",
    "scim.admin",
    "-x",
    "a..b",
    "zoë.k",
    "zoëk",
    "CORP\\ben",
];
const LOGINS: &[&str] = &["ada", "ADA-lee", "ben", "cy", "acme", "admin", "zo-k", "other"];
const EMAILS: &[&str] = &[
    "a@example.com",
    "A@example.com",
    "b@example.com",
    "c@example.com",
    "d@example.com",
    "e@example.com",
    "",
    "no address",
];

fn person() -> impl Strategy<Value = Value> {
    let parts = (
        select(NAMES),
        select(&["", "@example.com", "@example.org"][..]),
        select(EMAILS),
        0..30_u8,
        0..10_u8,
        0..8_u8,
    );
    parts.prop_map(|(name, domain, mail, id, named, enabled)| {
        let display_name = (named > 0).then_some("Name");
        json!({"userPrincipalName": format!("{name}{domain}"), "mail": mail, "id": id.to_string(), "displayName": display_name, "accountEnabled": enabled > 0})
    })
}

fn accounts() -> impl Strategy<Value = Value> {
    btree_map(select(LOGINS), (select(EMAILS), 0..5, any::<[bool; 2]>()), 0..7).prop_map(|accounts| {
        let entry = |(login, (email, kind, [is_admin, is_suspended])): (&str, (&str, i32, [bool; 2]))| {
            json!({"login": login, "email": email, "type": if kind == 0 { "Organization" } else { "User" }, "siteAdmin": is_admin, "suspended": is_suspended})
        };
        accounts.into_iter().map(entry).collect()
    })
}

/// The outcome, with the login or the reason.
fn post(server: &Server, person: &Value) -> (&'static str, String) {
    let emails = person["mail"].as_str().filter(|mail| !mail.is_empty()).map(|mail| [email(mail)]);
    let body = json!({"userName": person["userPrincipalName"], "externalId": person["id"], "displayName": person["displayName"], "emails": emails});
    let count = || server.logins("/api/v3/users").len();
    let (before, reply) = (count(), server.post("Users", with(user("x"), body)));
    if reply.status != 201 {
        // The server names a rival by an id, which a rehearsal does not have.
        let detail = reply.json["detail"].as_str().unwrap().split("by the user").next().unwrap();
        // A rehearsal words the first sentence for an administrator, and leaves out the advice.
        let cause = detail.rsplit("attributes: ").next().unwrap().split(". ").next().unwrap();
        return ("refused", cause.replace("emails[0].value", "The email"));
    }
    let signed_in = server
        .post("/_emulator/sign-in", json!({"nameId": person["userPrincipalName"]}))
        .expect(200);
    (
        if count() > before { "created" } else { "adopted" },
        signed_in["login"].as_str().unwrap().to_owned(),
    )
}

#[test]
fn outcomes_equal_those_of_posting_to_a_seeded_server() {
    let directory = tempfile::tempdir().unwrap();
    let seed = directory.path().join("seed.json");
    let seen = RefCell::new(BTreeSet::new());
    for mode in ["default", "strict"] {
        let flags = [FLAGS, &["--mode", mode]].concat();
        let server = Launch::in_memory().args(&flags).start();
        let check = |(mut people, accounts): (Vec<Value>, Value)| {
            // A row that repeats another counts once.
            let mut rows = BTreeSet::new();
            people.retain(|person| rows.insert(person.to_string().to_lowercase()));
            let flags = [&flags[..], &["--write-seed", seed.to_str().unwrap()]].concat();
            let report = report(json!(people).to_string(), &accounts.to_string(), &flags);
            server.send_bytes("PUT", "/_emulator/state", std::fs::read(&seed).unwrap()).expect(204);
            for (index, person) in people.iter().enumerate() {
                let rehearsed = &report["people"][index];
                let (outcome, detail) = if person["accountEnabled"] == true {
                    post(&server, person)
                } else {
                    ("skipped", String::new())
                };
                prop_assert_eq!(&rehearsed["outcome"], outcome, "{}", rehearsed);
                match outcome {
                    "refused" => prop_assert!(
                        rehearsed["reason"].as_str().unwrap().starts_with(&detail),
                        "{rehearsed}: {detail}"
                    ),
                    "skipped" => {}
                    _ => prop_assert_eq!(&rehearsed["login"], &json!(detail)),
                }
                seen.borrow_mut().insert(outcome);
            }
            let mut left = report["accounts"].clone();
            left.as_array_mut().unwrap().retain(|account| account["outcome"] != "adopted");
            prop_assert_eq!(
                brief(&left, &["login", "suspended"]).join(" ").replace(" false", ""),
                brief(&server.export()["accounts"], &["login", "suspended"]).join(" ")
            );
            Ok(())
        };
        seeded_runner(60).run(&(vec(person(), 1..12), accounts()), check).unwrap();
    }
    assert_eq!(seen.into_inner().len(), 4);
}
