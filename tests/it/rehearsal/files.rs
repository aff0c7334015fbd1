//! Files as people save them, and as they damage them.

use super::run::*;
use crate::support::*;

fn verdicts(report: &Value) -> [Vec<String>; 2] {
    [
        brief(&report["people"], &["userName", "email", "outcome", "warnings"]),
        brief(&report["accounts"], &["login", "outcome"]),
    ]
}

#[test]
fn a_file_as_people_save_it_gives_the_same_result() {
    let clean = verdicts(&report(PEOPLE, ACCOUNTS, &[]));
    let each_line = |text: &str, change: fn(&str) -> String| {
        text.lines().map(|line| change(line) + "\n").collect::<String>()
    };
    let saves: [&dyn Fn(&str) -> String; 11] = [
        &|text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")),
        &|text| text.trim_end().replace('\n', "\r"),
        &|text| text.replace(',', "\t"),
        &|text| {
            format!(
                "sep=;\n{}",
                text.replace(',', ";").replace("True", "WAHR").replace("False", "FALSCH")
            )
        },
        &|text| text.replace("true", "VRAI").replace("false", "FAUX").replace(',', " , "),
        &|text| {
            format!("Users of Example, Inc.,,,,\nExported by ada@example.com, today\n,,,,\n{text}")
        },
        &|text| text.replace('\n', "\n\n,,,,\n"),
        &|text| format!("{text}{}\n", text.lines().next().unwrap()),
        &|text| {
            text.replacen("mail", "MAIL", 1).replacen("userPrincipalName", "User Principal Name", 1)
        },
        &|text| each_line(text, |line| line.rsplit(',').collect::<Vec<_>>().join(",")),
        &|text| {
            each_line(text, |line| format!("\"{}\",\"two\nlines\"", line.replace(',', "\",\"")))
        },
    ];
    for save in saves {
        assert_eq!(
            verdicts(&report(save(PEOPLE), &save(ACCOUNTS), &[])),
            clean,
            "{}",
            save(PEOPLE)
        );
    }
    let wide: Vec<u8> =
        format!("\u{FEFF}{PEOPLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(verdicts(&report(&wide, ACCOUNTS, &[])), clean);
    assert!(refusal(&wide[2..], "", &[]).contains("--encoding utf-16le"));
    assert_eq!(verdicts(&report(&wide[2..], ACCOUNTS, &["--encoding", "utf-16le"])), clean);
    assert!(
        notes(&report(format!("Our staff\n{PEOPLE}"), "", &[]))
            .contains("above the header: line 1")
    );
}

#[test]
fn a_legacy_encoding_is_not_guessed() {
    let file = b"userName\nren\xE9e@example.com\n";
    assert!(refusal(file, "", &[]).contains("line 2 is not UTF-8, and the file does not say what it is. Name its encoding, as in --encoding"));
    for (encoding, name) in [("cp1252", "renée@example.com"), ("windows-1251", "renйe@example.com")]
    {
        assert_eq!(report(file, "", &["--encoding", encoding])["people"][0]["userName"], name);
    }
}

#[test]
fn a_column_can_be_named() {
    let file = "Employee;Work mail;Gone\nAda;ada@example.com;no\n";
    let advice = refusal(file, "", &[]);
    assert!(advice.contains(r#"are "Employee", "Work mail", "Gone". Name the one to use, as in --column 'userName=Work mail'"#), "{advice}");
    let flags =
        ["--column", "userName=Work mail", "--column", "login=Handle", "--column", "suspended=Off"];
    assert_eq!(
        brief(&report(file, "Handle,Off\nada,yes\n", &flags)["people"], &["outcome", "warnings"]),
        ["adopted unsuspends"]
    );
    let by_mail = report(PEOPLE, ACCOUNTS, &["--column", "username=MAIL"]);
    assert_eq!(
        [&by_mail["files"][0]["columns"]["userName"], &by_mail["people"][4]["login"]],
        ["mail", "devi-patel"]
    );
    for (flag, cause) in [
        ("userName=post", "its columns are"),
        ("colour=mail", "FIELD is one of"),
        ("login=id", "no --accounts"),
    ] {
        assert!(refusal(PEOPLE, "", &["--column", flag]).contains(cause), "{flag}");
    }
}

#[test]
fn a_column_that_means_disabled_inverts_nobody() {
    let people = "userName,suspended,Gone,flags,userAccountControl\nada,false,no,yes,512\nben,true,yes,no,514\n";
    for column in [
        "disabled=suspended",
        "enabled=suspended",
        "disabled=Gone",
        "enabled=flags",
        "enabled=userAccountControl",
    ] {
        let report = report(people, "", &["--column", column]);
        assert_eq!(brief(&report["people"], &["outcome"]), ["created", "skipped"], "{column}");
    }
}

#[test]
fn a_column_is_suggested_only_if_it_holds_user_names() {
    for (file, example) in [
        (r#"{"totalCount": 1, "items": [], "schemas": ["urn:x"]}"#, "COLUMN"),
        (
            "User count,Mail enabled,Full name,Contact\n3,true,Ada Lee,ada@example.com\n4,false,Ben O,ben@example.com\n",
            "Contact",
        ),
        ("City,Account\nOslo,ada\nRome,ben\n", "Account"),
        ("City,User type\nOslo,Member\nRome,Member\n", "COLUMN"),
    ] {
        let said = refusal(file, "", &[]);
        assert!(said.ends_with(&format!("--column userName={example}\n")), "{said}");
    }
    let swapped =
        Launch::bare().file("a", PEOPLE).file("b", ACCOUNTS).args(&["rehearse", "a", "b"]);
    assert!(swapped.finish().stderr.contains("and accounts after --accounts"));
    assert!(refusal(PEOPLE, "", &["hunter2"]).contains("--accounts FILE"));
}

#[test]
fn what_cannot_be_read_is_named() {
    let head = "userName,enabled,city\n\nada,true,\"New\nYork\"\n";
    for (file, cause) in [
        (format!("{head}ben\n"), "line 5 has 1 cell, and the header has 3"),
        (format!("{head}ben,true,a,b\n"), "line 5 has 4 cells"),
        (
            format!("{head}ben,true,\"Oslo\ncy,true,Rome\n"),
            "line 5 has a quote that is never closed",
        ),
        (format!("{head}ben,perhaps,\n"), "line 5 has \"perhaps\" under \"enabled\""),
        ("[\n{\"userName\":\"ada\"},\n7]".into(), "line 3 has an entry that is not an object"),
        ("[\n{\"userName\":\"ada\"},\n{\"user".into(), "line 3 is not valid JSON"),
        ("userName,mail,Mail\nada,,\n".into(), "two columns called"),
        ("userName\n".into(), "lists no people"),
        (" \n".into(), "is empty"),
        ("<!DOCTYPE html>".into(), "web page"),
        ("PK\u{3}\u{4}".into(), "save it as CSV"),
        (ACCOUNTS.into(), "may be swapped"),
    ] {
        let said = refusal(&file, "", &[]);
        assert!(said.starts_with("ghes-scim: people: ") && said.contains(cause), "{said}");
    }
    for (accounts, cause) in [
        ("ada,ada@example.com,user,1,2,3,active\n", "run ghe-user-csv with -d"),
        ("login,role\n,user\n", "line 2 has no login"),
        ("login,role\nada,user\nADA,admin\n", "line 3 has the login \"ADA\" again"),
        (PEOPLE, "may be swapped"),
    ] {
        let said = refusal(PEOPLE, accounts, &[]);
        assert!(said.starts_with("ghes-scim: accounts: ") && said.contains(cause), "{said}");
    }
    assert!(
        notes(&report(PEOPLE, "login,role\nada,user\nTotal,\n", &[]))
            .contains("the state is empty: line 3")
    );
    assert!(
        notes(&report(format!("{head}ben,true\n"), "", &[]))
            .contains("Shorter than the header, and read from the left: line 5")
    );
}

#[test]
fn a_password_is_never_printed() {
    let head = "Name [displayName],User [userPrincipalName],Initial password [passwordProfile],Block [accountEnabled],City\n";
    for (file, column) in [
        (format!("{head}Ada,ada@example.com,hunter2,No,\n"), "email=[userPrincipalName]"),
        (format!("{head}Ada,ada@example.com,hunter2,No,\n"), "userName=passwordProfile"),
        (format!("{head}Lee, Ada,ada@example.com,hunter2,No\n"), "email=City"),
        (format!("{head}ada@example.com,hunter2,No,No\n"), "displayName=[displayName]"),
        ("Ada,ada@example.com,hunter2,No\n".into(), "email=City"),
        ("// saved today\n{\"a\":1,\"password\":\"hunter2\"}".into(), "email=City"),
        (
            r#"{"userName":"ada","passwordProfile":{"password":"hunter2"}}"#.into(),
            "email=passwordProfile.password",
        ),
    ] {
        for format in ["text", "csv", "json"] {
            let run = rehearse(&file, "", &["--format", format, "--column", column]);
            let said = run.stdout + &run.stderr;
            assert!(!said.is_empty() && !said.contains("hunter2"), "{said}");
        }
    }
}

#[test]
fn standard_input_is_read_and_a_huge_file_is_not() {
    let piped = Launch::after_shell("exec <people", "sqlite::memory:")
        .file("people", PEOPLE)
        .args(&["rehearse", "-"])
        .finish();
    assert!(piped.stdout.starts_with("standard input: Entra ID users"), "{}", piped.stderr);
    assert!(
        Launch::bare()
            .args(&["rehearse", "-", "--accounts", "-"])
            .finish()
            .stderr
            .contains("only one file")
    );
    let huge = tempfile::NamedTempFile::new().unwrap();
    huge.as_file().set_len((256 << 20) + 1).unwrap();
    let run = Launch::bare().args(&["rehearse", huge.path().to_str().unwrap()]).finish();
    assert!(run.code == 2 && run.stderr.contains("more than 256 MiB"));
}

#[test]
fn spaced_headers_are_all_read() {
    let people = "User Principal Name,Account Enabled,mail,Proxy Addresses\na@x.example,False,b@x.example,\n";
    assert_eq!(
        brief(&report(people, "", &[])["people"], &["outcome", "email"]),
        ["skipped b@x.example"]
    );
}

#[test]
fn a_spreadsheets_dates_are_read_where_day_and_month_are_clear() {
    for (dates, expected) in [
        (["3/4/2026 9:00", "3/25/2026 9:00"], ["2026-03-04", "2026-03-25"]),
        (["03.04.26", "25.03.26"], ["2026-04-03", "2026-03-25"]),
        (["3/4/2026", "5/5/2026"], ["", "2026-05-05"]),
    ] {
        let accounts = format!("login,email,last_active\na,,{}\nb,,{}\n", dates[0], dates[1]);
        assert_eq!(
            brief(&report("userName\nada\n", &accounts, &[])["accounts"], &["lastActive"]),
            expected
        );
    }
}

#[test]
fn an_endless_line_is_refused() {
    let said = refusal(format!("userName\nada\n{}", ",".repeat(17 << 20)), "", &[]);
    assert!(said.contains("line 3 is longer than 16 MiB"), "{said}");
}
