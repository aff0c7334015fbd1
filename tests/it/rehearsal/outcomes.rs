use super::run::*;
use crate::support::*;

#[test]
fn the_example_company_shows_each_outcome() {
    let report = report(PEOPLE, ACCOUNTS, &[]);
    assert_eq!(
        brief(&report["people"], &["login", "outcome", "warnings"]),
        [
            "ada-lee adopted site-admin",
            "ben-okafor created second-account",
            "chloe-martin adopted",
            "dev-patel created contested",
            "dev-patel refused contested",
            "emi-sato adopted unsuspends",
            "finn-berg skipped",
            "gus adopted other-email",
            "hana-kim created",
        ]
    );
    assert_eq!(
        brief(&report["accounts"], &["login", "outcome"]),
        [
            "ada-lee adopted",
            "bokafor locked-out",
            "chloe-martin adopted",
            "emi-sato adopted",
            "finn-berg untouched",
            "gus adopted",
        ]
    );
}

#[test]
fn the_status_is_1_for_any_problem_and_else_0() {
    let accounts = "login,email,suspended\nADA,Ada@Example.com,false\nold,,true\n";
    for (people, status) in [
        ("ada@example.com,true\nada@example.org,false\nadmin@example.com,false", 0),
        ("ada@example.com,false", 1),
        ("ada@example.org,true", 1),
        ("ada@example.com,true\nben-@example.com,true", 1),
    ] {
        let run = rehearse(format!("userName,enabled\n{people}"), accounts, &[]);
        assert_eq!(
            (run.code, run.stdout.contains("No problems")),
            (status, status == 0),
            "{people}"
        );
    }
}

#[test]
fn each_problem_says_what_to_do() {
    let people = "userName,email,displayName,enabled\n\
        ada,ada@example.com,Ada,true\nben,ben@example.com,Ben,true\ncy,cy@example.com,Cy,false\n\
        dev,,Dev,true\nemi,emi@example.com,,true\n-finn,finn@example.com,Finn,true\nscim-admin,s@example.com,S,true\n";
    let accounts = "login,email\nada,ben@example.com\nalee,ada@example.com\ncy,\ndev,\nold_hand,\nstranger,\nscim-admin,\n";
    let report = report(people, accounts, &[]);
    let advice =
        [brief(&report["people"], &["reason", "advice"]), brief(&report["accounts"], &["advice"])]
            .concat();
    let expected = [
        "The account ada has ben@example.com. If it is somebody else's, rename it, and then alee to ada.",
        "but ada adopts it. If it is theirs, rename it to ben.",
        "",
        "emails is required.",
        "displayName is required.",
        "starts with a hyphen. Change their userName",
        "Give them another userName",
        "",
        "ada has its email, but adopts ada.",
        "cy is disabled at the provider.",
        "dev is refused.",
        "No userName gives this login.",
        "Assign its owner",
        "the built-in owner",
    ];
    assert_eq!(advice.len(), expected.len());
    for (advice, expected) in advice.iter().zip(expected) {
        assert!(advice.contains(expected) && advice.is_empty() == expected.is_empty(), "{advice}");
    }
}

#[test]
fn settings_apply_as_on_the_server() {
    let people = "userName,email\nops,a@example.com\nbo_example.org#EXT#@example.com,b@example.com\ncy,b@example.com\n";
    let outcomes = |flags: &[&str]| brief(&report(people, "", flags)["people"], &["outcome"]);
    assert_eq!(outcomes(&[]), ["created", "refused", "created"]);
    assert_eq!(
        outcomes(&["--reserved-login", "OPS", "--idp", "entra"]),
        ["refused", "created", "created"]
    );
    assert_eq!(
        outcomes(&["--idp", "entra", "--deny", "shared-email"]),
        ["created", "created", "refused"]
    );
    assert!(
        rehearse(people, "", &["--idp", "entra"])
            .stdout
            .contains("which another user has. (rule shared-email)")
    );
}

#[test]
fn the_seed_holds_the_accounts() {
    let directory = tempfile::tempdir().unwrap();
    let seed = directory.path().join("seed.json");
    let seed = seed.to_str().unwrap();
    let accounts = format!(
        "{ACCOUNTS}1,scim-admin,,admin,false\n2,old_hand,,user,false\n3,ivy,none,user,false\n"
    );
    let run = rehearse(PEOPLE, &accounts, &["--write-seed", seed]);
    for left_out in ["\"scim-admin\"", "\"old_hand\"", "the email of \"ivy\""] {
        assert!(run.stderr.contains(&format!("The seed leaves out {left_out}")), "{}", run.stderr);
    }
    let server = Launch::in_memory().args(&["--seed", seed]).start();
    let state = server.export();
    assert_eq!(
        brief(&state["accounts"], &["login", "siteAdmin", "suspended"]),
        [
            "ada-lee true",
            "bokafor",
            "chloe-martin",
            "emi-sato true",
            "finn-berg true",
            "gus",
            "ivy",
        ]
    );
    server.import(state.clone());
    assert_eq!(server.export(), state);
    assert!(server.read("/api/v3/users/emi-sato")["suspended_at"].is_string());
    assert!(
        refusal(PEOPLE, ACCOUNTS, &["--write-seed", "./accounts"]).contains("a file of its own")
    );
    assert!(refusal(PEOPLE, "", &["--write-seed", seed]).contains("--accounts"));
}
