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
    let advice = [
        brief(&report["people"], &["evidence", "advice"]),
        brief(&report["accounts"], &["evidence", "advice"]),
    ]
    .concat();
    let expected = [
        "The account ada has the email of ben. Rename the account ada to ben.",
        "The account ada has the email of ben. Rename the account ada to ben.",
        "",
        "emails is required. (rule missing-attribute) Give them an email at the provider.",
        "displayName is required. (rule missing-attribute) Fill in",
        "starts with a hyphen. Change their userName",
        "Give them another userName",
        "",
        "Rename the account alee to ada, once the account that has that login now has been renamed.",
        "cy has this login, but is disabled at the provider.",
        "dev has this login, but is refused.",
        "No userName gives this login.",
        "Assign its owner",
        "",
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
        "{ACCOUNTS}1,scim-admin,,admin,false,\n2,old_hand,,user,false,\n3,ivy,none,user,false,\n"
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
            "ivy",
            "ada-lee true",
            "bokafor",
            "chloe-martin",
            "emi-sato true",
            "finn-berg true",
            "gus",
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

#[test]
fn a_built_in_account_is_no_problem_and_gets_no_advice() {
    let accounts = "login,email\nscim-admin,it@example.com\nghost,\nActions-Admin,\nrenovate[bot],\nrescue,\nada,ada@example.com\n";
    let run = |people: &str| {
        report(
            format!("userName,email\nada,ada@example.com\n{people}"),
            accounts,
            &["--built-in", "RESCUE,typo"],
        )
    };
    let perfect = run("");
    assert_eq!(
        brief(&perfect["accounts"], &["outcome", "advice"]),
        [vec!["built-in"; 5], vec!["adopted"]].concat()
    );
    assert!(notes(&perfect).contains(r#""typo", which is not among the accounts"#));
    let status = |flags: &[&str]| rehearse("userName\nada@example.com", accounts, flags).code;
    assert_eq!([status(&["--built-in", "rescue"]), status(&[])], [0, 1]);

    let clash = run("ops,IT@example.com\nrescue,r@example.com\n");
    assert_eq!(brief(&clash["people"], &["warnings"]), ["", "built-in-email", "built-in-login"]);
    assert!(
        !clash.to_string().contains("ename") && clash["accounts"][0]["advice"].is_null(),
        "{clash}"
    );
}

#[test]
fn what_cannot_be_checked_is_no_success() {
    let people = "userName\nada@example.com\n";
    for (people, accounts, subject, evidence) in [
        (people, "login,email\n", "file accounts", "lists no accounts"),
        (people, "login,email\nada,\n", "adoption ada", "the account has no email"),
        (people, "login\nada\n", "file accounts", "has no emails"),
        (
            "userName\nada\n",
            "login,email\nada,a@example.com\n",
            "adoption ada",
            "that person has no email",
        ),
        (
            r#"{"totalResults": 2, "Resources": [{"userName": "ada"}]}"#,
            "",
            "file people",
            "totalResults is 2",
        ),
    ] {
        let run = rehearse(people, accounts, &[]);
        assert!(
            run.code == 1 && run.stdout.contains(evidence) && !run.stdout.contains("No problems"),
            "{}",
            run.stdout
        );
        assert_eq!(
            brief(&report(people, accounts, &[])["warnings"], &["warning", "kind", "name"]),
            [format!("unchecked {subject}")]
        );
    }
}

#[test]
fn a_person_who_is_listed_twice_contests_nothing() {
    let outcomes = |second: &str| {
        let people = format!("userName,id,email\nada,1,a@example.com\n{second}\n");
        brief(&report(people, "", &[])["people"], &["outcome", "warnings"])
    };
    assert_eq!(outcomes("ADA,1,A@example.com"), ["created"]);
    assert_eq!(outcomes("ada,1,b@example.com"), ["created", "refused"]);
    assert_eq!(outcomes("ada,2,a@example.com"), ["created contested", "refused contested"]);
}

#[test]
fn a_refusal_speaks_to_an_administrator() {
    let people = "userName,email,displayName\nada,,Ada\nben,b@example.com,\ncy,c@example.com,Cy\ndev,c@example.com,Dev\n";
    let text = rehearse(people, "", &["--mode", "strict"]).stdout;
    assert!(
        text.contains("refused: gets no account (3)")
            && text.contains("The email is \"c@example.com\""),
        "{text}"
    );
    assert!(
        ["schemas", "Misconfigured", "Send ", "[0]"].iter().all(|word| !text.contains(word)),
        "{text}"
    );
}
