use crate::support::*;

on_both_databases!(
    a_seed_is_applied_once,
    a_seed_never_replaces_existing_data,
    a_bad_seed_stores_nothing
);

fn a_seed_is_applied_once(database: &Database) {
    drop(database.start(&[]));
    let server = database.start(&["--mode", "strict", "--seed-json", &seed_of(1).to_string()]);
    server.delete("Users/u0").expect(204);
    drop(server);
    assert_eq!(database.start(&["--seed", COMPANY]).read("Users")["totalResults"], 0);
}

fn a_seed_never_replaces_existing_data(database: &Database) {
    database.start(&[]).add_user("ada");
    let server = database.start(&["--seed", COMPANY]);
    assert_eq!(server.listed("Users", "userName"), ["ada@example.com"]);
    assert!(server.log().contains("the seed was not applied"));
}

fn a_bad_seed_stores_nothing(database: &Database) {
    let seed = json!({"users": [{"userName": "ada"}], "groups": [{"displayName": "Eng", "members": ["ada", "ben"]}]});
    let refusal =
        database.launch(&["--seed", "seed.json"]).file("seed.json", seed.to_string()).refusal();
    assert_eq!(
        refusal,
        "seed.json: groups[0]: members[1] is \"ben\", which is no user's userName or id."
    );
    assert_eq!(database.start(&["--seed", COMPANY]).read("Users")["totalResults"], 6);
}

#[test]
fn a_seed_saved_on_windows_loads() {
    let text =
        format!("\u{FEFF}{}", std::fs::read_to_string(COMPANY).unwrap().replace('\n', "\r\n"));
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        let server =
            Launch::in_memory().args(&["--seed", "seed.json"]).file("seed.json", bytes).start();
        assert_eq!(server.listed("Users", "displayName")[2], "Chloé Martin");
    }
}

#[test]
fn the_seed_in_the_docs_loads() {
    let docs = include_str!("../../../docs/seeds.md");
    let seed = docs.split("```json").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let server = Launch::in_memory().env("GHES_SCIM_SEED_JSON", seed).start();
    assert_eq!(pluck(&server.read("/api/v3/orgs/acme/teams/platform/members"), "login"), ["ada"]);
}
