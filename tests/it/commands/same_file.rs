//! No output replaces an input or another output.

use super::shell::*;

const OWN_FILE: &str = "needs a file of its own";

#[test]
fn an_input_is_recognized_by_any_name() {
    let shell = Shell::new();
    let people = shell.read("people.csv");
    shell.completes("ln people.csv hard; ln -s people.csv soft; mkdir in; ln -s .. in/up");
    for name in
        ["people.csv", "./people.csv", "$PWD/people.csv", "hard", "soft", "in/up/people.csv"]
    {
        for flag in ["--output", "--write-plan", "--write-seed"] {
            let cause =
                format!("{flag} {OWN_FILE}, but it is the same file as the export of people");
            shell.refuses(&format!("{REHEARSE} --force {flag} {name}"), &cause);
        }
    }
    assert_eq!(shell.read("people.csv"), people);
}

#[test]
fn every_input_is_protected() {
    let shell = Shell::new();
    shell.write("input", "mine");
    for flags in ["--accounts", "--groups", "--teams", "--groups g --link", "--plan", "--accept"] {
        let flag = flags.split(' ').next_back().unwrap();
        shell.refuses(
            &format!("{REHEARSE} {flags} input --output input"),
            &format!("same file as {flag}"),
        );
    }
    for command in [
        format!("{REPORT} --ca-cert input --output input"),
        format!("SSL_CERT_FILE=input {REPORT} --output input"),
        "ghes-scim compare --url $URL --token $TOKEN --ca-cert input --record input --force".into(),
        "ghes-scim compare --recording input --write-config input --force".into(),
        "ghes-scim compare --recording input --output input".into(),
        format!("{VERIFY} --output input -- ./input"),
        format!("{VERIFY} --output input -- sh input"),
        format!("{EXEC} --output input -- pytest --junitxml=input"),
        format!("{EXEC} --output input -- cat < input"),
    ] {
        shell.refuses(&command, OWN_FILE);
    }
    assert_eq!(shell.read("input"), "mine");
}

#[test]
fn a_plan_on_standard_input_is_not_wiped() {
    let shell = Shell::new();
    shell.completes(&format!("{REHEARSE} --write-plan plan.csv"));
    let plan = shell.read("plan.csv");
    for flags in ["--write-plan plan.csv", "--output plan.csv", ">> plan.csv"] {
        shell.refuses(
            &format!("{REHEARSE} --plan - {flags} < plan.csv"),
            "same file as standard input",
        );
    }
    assert_eq!(shell.read("plan.csv"), plan);
    shell.completes(&format!("{REHEARSE} --plan - --write-plan next.csv < plan.csv"));
}

#[test]
fn two_outputs_are_compared_even_before_they_exist() {
    let shell = Shell::new();
    shell.completes("ln -s a link; mkdir in; ln -s .. in/up");
    let compare = "ghes-scim compare --url $URL --token $TOKEN";
    for name in ["a", "./a", "link", "in/../a", "in/up/a"] {
        for command in [
            format!("{compare} --record a --write-config {name}"),
            format!("{compare} --record a --output {name}"),
            format!("{REHEARSE} --write-plan a --write-seed {name}"),
            format!("{REHEARSE} --write-seed a --output {name}"),
            format!("{EXEC} --tls-self-signed a --output {name} -- true"),
        ] {
            shell.refuses(&command, "must name different files");
        }
    }
    assert!(!shell.path("a").exists());
}

#[test]
fn a_redirected_stream_is_an_output() {
    let shell = Shell::new();
    shell.write("c.toml", "mode = 'strict'\n");
    for command in [
        format!("{REHEARSE} --write-plan out > out"),
        format!("{COMPARE} --write-config out > out"),
        format!("{EXEC} --output out -- echo 3 passed > out"),
    ] {
        shell.refuses(&command, "same file as standard output");
    }
    assert_eq!(shell.run(&format!("{REHEARSE} --output out 2> out")).code, 2);
    assert!(shell.read("out").contains("same file as standard error"));
    for command in [
        format!("{REHEARSE} >> accounts.csv"),
        format!("{COMPARE} >> recording.json"),
        "ghes-scim rules --config c.toml >> c.toml".into(),
        "ghes-scim verify --list --config c.toml >> c.toml".into(),
    ] {
        shell.refuses(&command, &format!("standard output {OWN_FILE}"));
    }
    assert_eq!(shell.read("c.toml"), "mode = 'strict'\n");
}

#[test]
fn the_files_that_settings_name_are_protected_whether_or_not_they_are_used() {
    let shell = Shell::new();
    shell.write("c.toml", "seed = 'seed'\ndatabase = 'sqlite://db'\ntls-self-signed = 'cert'\nsaml-idp-metadata = 'idp'");
    for (start, end) in REPORTING {
        for name in ["c.toml", "seed", "db", "db-wal", "cert", "cert.key", "idp"] {
            let run = shell.run(&format!("{start} --config c.toml --output {name} {end}"));
            assert!(
                run.code == 2 && run.stderr.contains(OWN_FILE),
                "{start} {name}: {}",
                run.stderr
            );
        }
    }
    for (command, other) in [
        (
            format!("GHES_SCIM_CONFIG=c.toml {COMPARE} --write-config c.toml --force"),
            "GHES_SCIM_CONFIG",
        ),
        (format!("GHES_SCIM_TLS_KEY=key {REPORT} --output key"), "GHES_SCIM_TLS_KEY"),
        (format!("GHES_SCIM_SEED=seed {REHEARSE} --output seed"), "GHES_SCIM_SEED"),
        (format!("{REHEARSE} --output ghes-scim.db"), "the default database"),
        ("ghes-scim --listen 127.0.0.1:0 --tls-self-signed a --seed a.key".into(), "--seed"),
    ] {
        shell.refuses(&command, &format!("same file as {other}"));
    }
}

#[test]
fn a_seed_can_be_written_for_a_server_that_shares_the_settings() {
    let shell = Shell::new();
    shell.completes(&format!("GHES_SCIM_SEED=seed.json {REHEARSE} --write-seed seed.json"));
    assert!(shell.read("seed.json").contains("ada-lee"));
}

#[test]
fn a_command_may_trust_the_certificate_that_is_written_for_it() {
    let script =
        format!("SSL_CERT_FILE=cert.pem {EXEC} --tls-self-signed cert.pem -- cat cert.pem");
    let shell = Shell::new();
    // The second time, the file exists.
    for _ in 0..2 {
        assert!(shell.completes(&script).contains("BEGIN CERTIFICATE"));
    }
}
