use crate::support::*;

on_both_databases!(report_prints_findings_and_fails_on_any);

fn report_prints_findings_and_fails_on_any(database: &Database) {
    let server = database.start(&[]);
    let url = format!("{}{ROOT}/", server.origin);
    let report = |token, format| {
        Launch::bare()
            .args(&["report", "--url", &url, "--format", format])
            .env("GHES_SCIM_TOKEN", token)
            .finish()
    };
    server.add_user("ada");
    let clean = report(TOKEN, "text");
    assert_eq!((clean.code, clean.stdout.as_str()), (0, "No findings in 1 request.\n"));

    server.post("Users", with(user("ben"), json!({"a|b`<i>\u{1b}": 1}))).expect(201);
    server.get(&filtered("Users", "id pr")).expect(400);
    for format in ["text", "markdown"] {
        let found = report(TOKEN, format);
        assert_eq!(found.code, 1);
        insta::assert_snapshot!(format!("report_as_{format}"), found.stdout);
    }
    assert_eq!(
        serde_json::from_str::<Value>(&report(TOKEN, "json").stdout).unwrap(),
        server.read("/_emulator/findings")
    );

    for (token, cause) in [("wrong", "Bad credentials"), ("", "needs a token")] {
        let failed = report(token, "text");
        assert!(failed.code == 2 && failed.stderr.contains(cause), "{}", failed.stderr);
    }
    drop(server);
    assert!(report(TOKEN, "text").stderr.contains("cannot reach"));
}
