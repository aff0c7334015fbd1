//! `ghes-scim exec`, around shell scripts that use curl.

use std::path::Path;

use crate::support::*;

/// Defines `scim PATH` and `admin PATH`, which print the status of a GET.
const PRELUDE: &str = r#"
get() { curl --noproxy '*' -so /dev/null -w '%{http_code} ' -H "Authorization: Bearer $1" "$2"; }
scim() { get "$SCIM_TOKEN" "$SCIM_URL$1"; }
admin() { get "$GHES_ADMIN_TOKEN" "$GHES_URL$1"; }
"#;

fn exec(flags: &[&str], script: &str) -> Launch {
    Launch::bare().args(&["exec"]).args(flags).args(&[
        "--",
        "sh",
        "-c",
        &format!("{PRELUDE}{script}"),
    ])
}

fn wait_for_file(path: &Path) {
    eventually("the command has started", || path.exists());
}

#[test]
fn the_command_gets_a_quiet_server_with_two_tokens_and_no_file() {
    let script = r#"scim /Users; admin /api/v3/orgs/acme; get "$SCIM_TOKEN" "$GHES_URL/_emulator/state"; ls -A; echo"#;
    let run = exec(&["--seed", COMPANY], script).finish();
    assert_eq!(
        run.stdout,
        "200 200 403 \nReplies by status: 2 × 200.\nNo findings in 2 requests.\n"
    );
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));

    let run = exec(&["--log-level", "info"], "scim /Users")
        .env("GHES_SCIM_DATABASE", "sqlite://x.db")
        .finish();
    assert!(
        run.stderr.contains("GHES_SCIM_DATABASE is ignored") && run.stderr.contains("status=200")
    );
}

#[test]
fn the_status_is_the_commands_and_otherwise_the_strict_reports() {
    for (flags, script, code, output) in [
        (&[][..], "scim /Users; exit 7", 7, "No findings"),
        (&[], "scim '/Users?sortBy=id'; exit 7", 7, "unknown-parameter (warn"),
        (&["--mode", "strict"], "scim '/Users?sortBy=id'", 1, "400 unknown-parameter (deny"),
        (&[], "true", 1, "Nothing was tested"),
        (&[], "scim /Users; kill -KILL $$", 137, "No findings"),
    ] {
        let run = exec(flags, script).finish();
        assert!(
            run.code == code && run.stdout.contains(output),
            "{script}: {} {}",
            run.code,
            run.stdout
        );
    }
}

#[test]
fn a_command_that_cannot_start_gets_one_line() {
    let run = Launch::bare().args(&["exec", "--", "./no-such-program"]).finish();
    assert_eq!((run.code, run.stdout.as_str(), run.stderr.lines().count()), (2, "", 1));
    assert!(run.stderr.contains(r#"cannot run "./no-such-program""#), "{}", run.stderr);
    assert_eq!(Launch::bare().args(&["exec"]).finish().code, 2);
}

#[test]
fn nothing_that_the_command_started_is_left() {
    let script = r#"sleep 600 & echo $!; sh -c 'trap "" TERM; touch ready; sleep 600' & echo $!
        until [ -e ready ]; do sleep 0.01; done"#;
    let run = exec(&[], script).finish();
    for id in run.stdout.lines().take(2) {
        assert!(id.parse::<u32>().is_ok(), "{}", run.stdout);
        eventually("the process has ended", || !is_running(id));
    }
}

#[test]
fn a_signal_reaches_the_command_which_can_still_use_the_server() {
    for signal in ["INT", "TERM", "QUIT"] {
        let script = format!(
            "trap 'scim /Users; exit 42' {signal}; touch ready; while :; do sleep 0.05; done"
        );
        let launch = exec(&[], &script);
        let ready = launch.directory().join("ready");
        let run = launch.finish_telling(|id| {
            wait_for_file(&ready);
            send_signal(id, signal);
        });
        assert!(run.code == 42 && run.stdout.contains("1 × 200"), "{} {}", run.code, run.stdout);
    }
}

#[test]
fn a_second_signal_kills_a_command_that_ignores_the_first() {
    let launch = exec(&[], "trap 'touch ignored' TERM; touch ready; while :; do sleep 0.05; done");
    let directory = launch.directory().to_owned();
    let run = launch.finish_telling(|id| {
        for file in ["ready", "ignored"] {
            wait_for_file(&directory.join(file));
            send_signal(id, "TERM");
        }
    });
    assert_eq!(run.code, 137);
}

#[test]
fn the_command_is_told_where_a_self_signed_certificate_is() {
    let script = r#"cd /; [ "$NODE_EXTRA_CA_CERTS" = "$SCIM_CA_CERT" ] &&
        curl --noproxy '*' -sf --cacert "$SCIM_CA_CERT" -H "Authorization: Bearer $SCIM_TOKEN" "$SCIM_URL/Users""#;
    let run =
        exec(&["--tls-self-signed", "cert.pem"], script).env("NODE_EXTRA_CA_CERTS", "").finish();
    assert_eq!(run.code, 0, "{}{}", run.stdout, run.stderr);

    let run = exec(&[], r#"echo "[$SCIM_CA_CERT]""#).env("SCIM_CA_CERT", "other.pem").finish();
    assert!(run.stdout.starts_with("[]\n"), "{}", run.stdout);
}
