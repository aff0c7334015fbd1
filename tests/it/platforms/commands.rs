//! `exec`, `rehearse`, `verify` and `compare` on each platform.

use super::{CLOUD, CLOUD_ROOT};
use crate::compare::command::{Files, against, named, probes};
use crate::rehearsal::run::{brief, refusal, rehearse, report};
use crate::support::*;

#[test]
fn exec_gives_a_url_and_a_token_that_work_on_the_platform() {
    let script = r#"curl --noproxy '*' -sfo /dev/null -H "Authorization: Bearer $SCIM_TOKEN" "$SCIM_URL/Users" &&
        echo "${SCIM_URL#"$GHES_URL"}""#;
    for (flags, root) in [(&["--ghes-version", "3.14"][..], ROOT), (&CLOUD, CLOUD_ROOT)] {
        let launch = Launch::bare().args(&["exec", "--mode", "strict"]).args(flags);
        let run = launch.args(&["--", "sh", "-c", script]).finish();
        assert_eq!((run.code, run.stdout.lines().next()), (0, Some(root)), "{}", run.stdout);
    }
}

#[test]
fn rehearse_shows_long_names_and_colliding_guests() {
    let long = "a".repeat(35);
    let people = format!("userName\nbob@x.com\nbob_y.com#EXT#@x.com\n{long}@x.com\nrepos@x.com\n");
    let outcomes = |flags: &[&str]| {
        brief(&report(&people, "", flags)["people"], &["login", "outcome", "warnings"])
    };
    let on_cloud = [
        "bob_octo created contested",
        "bob_octo refused contested",
        "refused",
        "repos_octo created",
    ];
    assert_eq!(outcomes(&["--cloud", "octo"]), on_cloud);
    assert_eq!(outcomes(&CLOUD), on_cloud);
    let on_ghes = ["bob created", "refused", &format!("{long} created"), "repos refused"];
    assert_eq!(outcomes(&["--ghes-version", "3.20"]), on_ghes);

    let with_accounts = report(&people, "login\nbob\n", &CLOUD);
    assert_eq!(with_accounts["people"][0]["outcome"], "created");
    assert!(with_accounts["notes"].to_string().contains("--accounts was not read"));
    let text = rehearse(&people, "", &CLOUD).stdout;
    assert!(text.contains("longer than 39") && !text.contains("--accounts"), "{text}");
    let refused = refusal(&people, "login\nbob\n", &["--cloud", "octo", "--write-plan", "plan"]);
    assert!(refused.contains("--write-plan cannot be used with --cloud"), "{refused}");
}

#[test]
fn verify_has_no_adoption_on_the_cloud() {
    let list =
        |flags: &[&str]| Launch::bare().args(&["verify", "--list"]).args(flags).finish().stdout;
    assert!(list(&[]).contains("existing-account"));
    assert!(list(&CLOUD).contains("joiner") && !list(&CLOUD).contains("existing-account"));
}

#[test]
fn compare_finds_no_difference_from_our_own_cloud() {
    let (server, files) = (Launch::in_memory().args(&CLOUD).start(), Files::new());
    let compare = |url: &str| {
        Launch::bare().args(&["compare", "--token", TOKEN, "--cloud", "octo", "--url", url])
    };
    let flags = ["--write", "--record", &files.path("r"), "--write-config", &files.path("c")];
    let asked = probes(compare(&format!("{}{CLOUD_ROOT}", server.origin)).args(&flags));
    assert_eq!(named(&asked, "different"), [""; 0]);
    assert!(named(&asked, "same").len() > 140);
    assert!(files.read("c").ends_with("file.\ncloud = \"octo\"\nenterprise = \"acme\"\n"));

    let replay = || Launch::bare().args(&["compare", "--recording", &files.path("r")]);
    assert_eq!(named(&probes(replay().args(&["--cloud", "octo"])), "different"), [""; 0]);
    assert!(named(&probes(replay()), "different").contains(&"guest-login".into()));
    assert!(replay().finish().stdout.contains("add --cloud SHORTCODE"));
    let by_host = probes(compare(&server.origin).args(&["--enterprise", "acme"]));
    assert_eq!(named(&by_host, "different"), [""; 0]);
    assert!(compare(&server.origin).finish().stderr.contains("needs the enterprise's slug"));
}

#[test]
fn compare_writes_the_release_of_the_server_or_the_nearest() {
    let (server, files) =
        (Launch::in_memory().args(&["--ghes-version", "3.14.2"]).start(), Files::new());
    let [recording, config] = ["r", "c"].map(|name| files.path(name));
    let flags = ["--write", "--record", &recording, "--write-config", &config];
    let different = named(&probes(against(&server.origin, &flags)), "different");
    assert!(["api-version", "taken-login"].iter().all(|it| different.contains(&it.to_string())));
    assert!(files.read("c").ends_with("file.\nghes-version = \"3.14\"\n"), "{}", files.read("c"));

    for (version, flags, written, remark) in [
        ("3.13.9", &[][..], "3.14", "and not 3.13.9. The nearest is --ghes-version 3.14."),
        ("4.0.0", &[], "3.22", "and not 4.0.0. The nearest is --ghes-version 3.22."),
        ("3.14.2", &["--ghes-version", "3.15"], "3.15", "but --ghes-version 3.15 was given."),
    ] {
        let launch = Launch::bare().file("r", files.read("r").replace("3.14.2", version));
        let run = launch
            .args(&["compare", "--recording", "r", "--write-config", &config])
            .args(flags)
            .finish();
        assert!(run.stdout.contains(remark), "{}{}", run.stdout, run.stderr);
        assert!(files.read("c").contains(&format!("\nghes-version = \"{written}\"\n")));
    }
}
