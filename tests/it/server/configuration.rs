use crate::support::*;

const EXAMPLE: &str = include_str!("../../../config/ghes-scim.example.toml");

fn with_file(content: impl AsRef<[u8]>) -> Launch {
    Launch::in_memory().env("GHES_SCIM_CONFIG", "c.toml").file("c.toml", content)
}

#[test]
fn a_flag_beats_a_variable_beats_the_file() {
    let size = |launch: Launch| {
        launch.start().read("ServiceProviderConfig")["filter"]["maxResults"].take()
    };
    let file = || with_file("max-page-size = 1");
    assert_eq!(size(file()), 1);
    assert_eq!(size(file().env("GHES_SCIM_MAX_PAGE_SIZE", "")), 1);
    assert_eq!(size(file().env("GHES_SCIM_MAX_PAGE_SIZE", "2")), 2);
    assert_eq!(
        size(file().env("GHES_SCIM_MAX_PAGE_SIZE", "2").args(&["serve", "--max-page-size=3"])),
        3
    );
}

#[test]
fn each_rule_takes_its_level_from_the_strongest_source() {
    let server =
        with_file("deny = ['discovery', 'untidy-path']").args(&["--allow", "discovery"]).start();
    assert_eq!([server.get("Schemas").status, server.get("Users/").status], [200, 404]);
}

#[test]
fn a_file_saved_on_windows_is_read() {
    let text = "\u{FEFF}# Größe\r\nno_control = true\r\n";
    for bytes in
        [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        with_file(bytes).start().get("/_emulator/state").refused(404, "--no-control");
    }
}

#[test]
fn the_example_file_works_and_it_and_the_docs_name_every_setting() {
    with_file(EXAMPLE).start().read("Users");
    let help = Launch::bare().args(&["serve", "--help"]).finish().stdout;
    let flags =
        help.lines().filter_map(|line| line.strip_prefix("      --")?.split([' ', '[']).next());
    let names: Vec<&str> = flags.collect();
    assert!(names.len() > 20, "{help}");
    for name in names {
        assert!(
            name == "config" || EXAMPLE.contains(&format!("{name} = ")),
            "{name} is not in the example"
        );
        assert!(
            include_str!("../../../docs/reference/configuration.md")
                .contains(&format!("`--{name}")),
            "{name} is not in the docs"
        );
    }
}

#[test]
fn help_shows_no_secret_from_the_environment() {
    for arguments in [&["--help"][..], &["serve", "--help"], &["report", "--help"]] {
        let help = Launch::on("postgres://u:hunter2@localhost/db").args(arguments).finish();
        assert!(help.code == 0 && help.stdout.contains("GHES_SCIM_TOKEN"));
        assert!(!help.stdout.contains("hunter2") && !help.stdout.contains(TOKEN));
    }
}

#[test]
fn a_bad_setting_ends_the_start_with_one_line_and_no_secret() {
    let flags = |arguments: &[&str]| Launch::in_memory().args(arguments);
    for (launch, cause) in [
        (flags(&["--mdoe", "strict"]), "did you mean --mode?"),
        (flags(&["--mode"]), "a value is required for '--mode"),
        (flags(&["--mode", "hard"]), "--mode: \"hard\" is not one of lenient, default, strict"),
        (flags(&["--warn", "op-cse"]), "--warn: unknown rule \"op-cse\"; did you mean op-case?"),
        (flags(&["--warn", "op-case", "--deny", "op-case"]), "--deny: op-case is also set to warn"),
        (flags(&["--listen", "8080"]), "--listen: expected an address and a port"),
        (flags(&["--token", "a", "hunter2"]), "neither a command nor the value of a flag"),
        (flags(&["postgres://u:hunter2@localhost"]), "neither a command nor the value of a flag"),
        (flags(&["--token", "hunter2="]), "--token: the last = must be followed by scopes"),
        (flags(&["--token", ""]), "--token: the value is empty"),
        (flags(&["--token", "hunter2", "--token", "hunter2=repo"]), "given twice"),
        (flags(&["--database", "mysql://u:hunter2@localhost"]), "--database: expected sqlite://"),
        (flags(&["--database", "postgres://localhost:1/hunter2@localhost/db"]), "percent-encode"),
        (
            flags(&["--database", "sqlite://missing/x.db"]),
            "cannot open the database sqlite://missing/x.db",
        ),
        (flags(&["--database", "sqlite://x"]).file("x", "text ".repeat(200)), "not a database"),
        (flags(&["--base-url", "https://u:hunter2@example.com"]), "without credentials"),
        (flags(&["--seed", "a", "--seed-json", "{}"]), "cannot be used together"),
        (flags(&["--seed", "absent.json"]), "cannot read the seed absent.json"),
        (flags(&["--tls-key", "k"]), "must be given together"),
        (
            flags(&[]).env("GHES_SCIM_RATE_LIMIT", "-1"),
            "GHES_SCIM_RATE_LIMIT: expected a whole number from 1",
        ),
        (with_file("tokens = ['hunter2']"), "c.toml: unknown key \"tokens\"; did you mean token?"),
        (with_file("\ntoken = hunter2"), "c.toml: line 2: "),
        (with_file("mode = ['strict']"), "c.toml: mode: a TOML array is not valid here"),
        (with_file("idp = 'okta'"), "c.toml: idp: \"okta\" is not one of"),
    ] {
        let refusal = launch.refusal();
        assert!(
            refusal.contains(cause) && !refusal.contains("hunter2"),
            "{cause:?} against {refusal:?}"
        );
    }
}

#[test]
fn logs_can_be_json() {
    let server = Launch::in_memory().args(&["--log-format", "json"]).start();
    server.get("Users/").expect(200);
    let lines: Vec<Value> =
        server.log().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        json!([lines[1]["method"], lines[1]["status"], lines[1]["findings"]]),
        json!(["GET", 200, "untidy-path"])
    );
}
