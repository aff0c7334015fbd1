//! A command checks only the settings that it uses.

use super::shell::*;

/// The settings of a server that runs by itself, which `exec` and `verify` replace.
const OF_A_LASTING_SERVER: &str = "listen database database-connections no-control";
const OF_ANY_SERVER: &str = "base-url request-timeout idle-timeout audit-retention seed seed-json \
    max-sandboxes sandbox-memory saml-sso-url saml-signature-method saml-idp-initiated tls-key \
    log-format log-level rate-limit";
const OF_REQUESTS: &str =
    "enterprise login-conflict max-page-size patch-reply-limit max-member-changes";
const OF_LOGINS: &str = "idp reserved-login";
const OF_RULES: &str = "mode allow warn deny";
const OF_THE_PLATFORM: &str = "ghes-version cloud";

fn variable(name: &str) -> String {
    format!("GHES_SCIM_{}", name.replace('-', "_").to_uppercase())
}

/// Returns the same mistakes as variables, as values in a file, and as wrong types in a file.
fn mistakes(shell: &Shell, names: &str) -> [String; 3] {
    let each = |line: fn(&str) -> String| names.split_whitespace().map(line).collect::<String>();
    shell.write("values.toml", each(|name| format!("{name} = '?='\n")));
    shell.write("types.toml", each(|name| format!("{name} = 1.5\n")));
    [
        each(|name| format!("{}='?=' ", variable(name))),
        "GHES_SCIM_CONFIG=values.toml".into(),
        "GHES_SCIM_CONFIG=types.toml".into(),
    ]
}

#[test]
fn a_mistake_in_an_unused_setting_changes_nothing() {
    let shell = Shell::new();
    let server = format!("{OF_A_LASTING_SERVER} {OF_ANY_SERVER}");
    let all = format!("{server} {OF_REQUESTS} {OF_LOGINS} {OF_RULES} {OF_THE_PLATFORM}");
    let listen = shell.server.origin.strip_prefix("http://").unwrap();
    for (command, unused) in [
        (REHEARSE.into(), format!("{server} {OF_REQUESTS} token")),
        (COMPARE.into(), format!("{server} token")),
        ("ghes-scim rules".into(), format!("{server} {OF_REQUESTS} {OF_LOGINS} token")),
        (
            "ghes-scim verify --list".into(),
            format!("{server} {OF_REQUESTS} {OF_LOGINS} {OF_RULES} token"),
        ),
        (format!("{EXEC} -- sh get"), OF_A_LASTING_SERVER.into()),
        (format!("{VERIFY} -- sh get"), format!("{OF_A_LASTING_SERVER} seed seed-json")),
        (REPORT.into(), all.clone()),
        ("ghes-scim healthcheck --url $URL".into(), format!("{all} token")),
        (format!("ghes-scim healthcheck --listen {listen}"), all.replace("listen", "token")),
    ] {
        let plain = shell.run(&command);
        assert!(plain.code < 2, "{command}: {}", plain.stderr);
        for mistake in mistakes(&shell, &unused) {
            let run = shell.run(&format!("{mistake} {command}"));
            assert_eq!(
                (run.code, &run.stdout),
                (plain.code, &plain.stdout),
                "{command}: {}",
                run.stderr
            );
        }
    }
}

#[test]
fn a_mistake_in_a_used_setting_is_an_error() {
    let shell = Shell::new();
    for (command, used) in [
        (REHEARSE.into(), format!("{OF_LOGINS} {OF_RULES} {OF_THE_PLATFORM}")),
        (COMPARE.into(), format!("{OF_REQUESTS} {OF_LOGINS} {OF_RULES} {OF_THE_PLATFORM}")),
        (format!("{COMPARE} --write-config out"), "rate-limit".into()),
        ("ghes-scim rules".into(), format!("{OF_RULES} {OF_THE_PLATFORM}")),
        ("ghes-scim verify --list".into(), OF_THE_PLATFORM.into()),
        (format!("{EXEC} -- true"), "token mode log-level".into()),
        (format!("{VERIFY} -- true"), "token mode log-level".into()),
        ("ghes-scim report --url $URL".into(), "token".into()),
    ] {
        for name in used.split(' ') {
            let [in_variable, value, wrong_type] = mistakes(&shell, name);
            shell.refuses(&format!("{in_variable} {command}"), &variable(name));
            for mistake in [value, wrong_type] {
                shell.refuses(&format!("{mistake} {command}"), &format!(".toml: {name}"));
            }
        }
    }
    for command in ["report", "healthcheck"] {
        shell.refuses(&format!("GHES_SCIM_LISTEN=8080 ghes-scim {command}"), "GHES_SCIM_LISTEN");
    }
}

#[test]
fn a_flag_and_an_unknown_key_are_always_checked() {
    let shell = Shell::new();
    shell.refuses(&format!("{REHEARSE} --enterprise '?'"), "--enterprise: a slug");
    shell.write("c.toml", "mdoe = 'strict'");
    shell.refuses(&format!("{REHEARSE} --config c.toml"), "did you mean mode?");
}

#[test]
fn report_and_healthcheck_still_find_a_server_with_https() {
    let shell = Shell::new();
    let certificate = shell.path("cert.pem").display().to_string();
    let server =
        crate::support::Launch::in_memory().args(&["--tls-self-signed", &certificate]).start();
    let listen = server.origin.strip_prefix("https://").unwrap();
    shell.write("c.toml", format!("listen = '{listen}'\ntls-self-signed = 'cert.pem'\nmode = '?'"));
    for command in ["report --token $TOKEN", "healthcheck"] {
        let run = shell.run(&format!("ghes-scim {command} --config c.toml"));
        assert_eq!((run.code, run.stderr.as_str()), (0, ""));
    }
}
