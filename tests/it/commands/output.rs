//! Writes that fail, and `--output`.

use std::os::unix::fs::PermissionsExt;

use super::shell::*;
use crate::support::*;

/// Every command that prints something and then ends.
fn printing_commands() -> Vec<String> {
    let others = ["rules", "verify --list", "--help", "--version", "rehearse --help"];
    let reporting = REPORTING.map(|(start, end)| format!("{start} {end}"));
    reporting.into_iter().chain(others.map(|words| format!("ghes-scim {words}"))).collect()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs /dev/full")]
fn a_full_disk_is_an_error() {
    let shell = Shell::new();
    let serve = "ghes-scim --listen 127.0.0.1:0 --database sqlite::memory: --log-level error";
    for command in printing_commands().into_iter().chain([serve.into()]) {
        shell.refuses(
            &format!("{command} > /dev/full"),
            "cannot write to standard output: No space",
        );
    }
    for command in [
        format!("{REHEARSE} --output /dev/full"),
        format!("{REHEARSE} --write-plan /dev/full"),
        format!("{REHEARSE} --write-seed /dev/full"),
        format!("{COMPARE} --write-config /dev/full"),
        format!("{VERIFY} --format junit --output /dev/full -- sh get"),
        format!("{EXEC} --output /dev/full -- sh -c 'exit 7'"),
    ] {
        shell.refuses(&command, "cannot write /dev/full: No space");
    }
}

#[test]
fn a_standard_output_that_is_not_open_for_writing_is_an_error() {
    Shell::new().refuses("ghes-scim rules 1< /dev/null", "cannot write to standard output");
}

#[test]
fn a_closed_pipe_changes_no_status() {
    let shell = Shell::new();
    let (_, closed) = std::io::pipe().unwrap();
    for (command, code) in printing_commands().iter().zip([1, 0, 0, 0, 1, 0, 0, 0, 0, 0]) {
        let run = shell.command(command).stdout(closed.try_clone().unwrap()).output().unwrap();
        assert_eq!((run.status.code(), run.stderr), (Some(code), Vec::new()), "{command}");
    }
    let csv = format!("{REHEARSE} --format csv --output report.csv");
    assert_eq!(shell.command(&csv).stderr(closed).status().unwrap().code(), Some(1));
    assert!(shell.read("report.csv").contains("ada.lee@example.com"));
}

#[test]
fn a_stream_that_does_not_block_gets_the_whole_report() {
    use std::io::Read;
    let shell = Shell::new();
    shell.write(
        "many.csv",
        (0..3000).fold("userName\n".to_owned(), |all, n| all + &format!("u{n}\n")),
    );
    let (mut reader, writer) = std::os::unix::net::UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    // The stream starts out full, so the command's first write is likely to be turned away.
    while std::io::Write::write(&mut &writer, &[b' '; 4096]).is_ok() {}
    let command = "ghes-scim rehearse many.csv --format json";
    let mut child =
        shell.command(command).stdout(std::os::fd::OwnedFd::from(writer)).spawn().unwrap();
    let report: Value = serde_json::from_reader(reader.by_ref()).unwrap();
    assert_eq!(
        (report["people"].as_array().unwrap().len(), child.wait().unwrap().code()),
        (3000, Some(0))
    );
}

#[test]
fn output_gets_what_standard_output_would() {
    let shell = Shell::new();
    for (start, end) in REPORTING.into_iter().chain([("ghes-scim verify --list", "")]) {
        let printed = shell.run(&format!("{start} {end}"));
        shell.write("out", "an older and longer report\n".repeat(1000));
        let written = shell.run(&format!("{start} --output out {end}"));
        assert_eq!((written.code, written.stdout.as_str()), (printed.code, ""), "{start}");
        assert_eq!(shell.read("out"), printed.stdout, "{start}");
    }
}

#[test]
fn a_failure_names_the_file_that_has_its_reason() {
    const POINTER: &str = "ghes-scim: the run has failed, and its report is in out\n";
    let shell = Shell::new();
    for (command, code, stderr) in [
        (format!("{EXEC} --output out -- sh get '?sortBy=id'"), 1, POINTER),
        (format!("{EXEC} --output out -- sh -c 'exit 7'"), 7, POINTER),
        (format!("{REPORT} --strict --output out"), 1, POINTER),
        (format!("{REHEARSE} --output out"), 1, POINTER),
        (format!("{REHEARSE} --output /dev/null"), 1, ""),
        (format!("{EXEC} --output out -- sh get"), 0, ""),
    ] {
        let run = shell.run(&command);
        assert_eq!((run.code, run.stderr.as_str()), (code, stderr), "{command}");
    }
}

#[test]
fn output_keeps_the_report_of_exec_apart_from_the_commands_own() {
    let shell = Shell::new();
    let run = shell
        .run("ghes-scim exec --format json --output out -- sh -c 'sh get; echo 3 passed; exit 7'");
    assert_eq!((run.code, run.stdout.as_str()), (7, "3 passed\n"));
    assert_eq!(
        serde_json::from_str::<Value>(&shell.read("out")).unwrap()["statuses"],
        json!({"200": 1})
    );
}

#[test]
fn an_output_that_cannot_be_created_is_refused_before_the_work() {
    let shell = Shell::new();
    shell.completes("mkdir folder; ln -s loop loop; ln -s none/out dangling");
    for path in ["none/out", "folder", "new/", "get/out", "loop", "dangling"] {
        for command in [
            format!("{EXEC} --output {path} -- touch ran"),
            format!("{VERIFY} --output {path} -- touch ran"),
            format!("{REHEARSE} --output {path} --write-plan ran"),
            format!("{REPORT} --output {path}"),
            format!("ghes-scim compare --url $URL --token $TOKEN --output {path} --record ran"),
        ] {
            shell.refuses(&command, &format!("cannot write {path}: "));
        }
    }
    assert!(!shell.path("ran").exists());
    assert!(!shell.server.log().contains("method="), "{}", shell.server.log());
}

#[test]
fn a_failure_leaves_every_file_as_it_was() {
    let shell = Shell::new();
    shell.write("old", "the last report");
    let files = shell.completes("ls -A");
    for path in ["old", "new"] {
        shell.refuses(&format!("ghes-scim rehearse absent.csv --output {path}"), "absent.csv");
        shell.refuses(&format!("{EXEC} --output {path} -- ./absent"), "cannot run");
        // The write fails after its first block.
        shell.refuses(
            &format!("trap '' XFSZ; ulimit -f 1; {REHEARSE} --format html --output {path}"),
            &format!("cannot write {path}: File too large"),
        );
    }
    assert_eq!((shell.completes("ls -A"), shell.read("old")), (files, "the last report".into()));
}

#[test]
fn a_file_keeps_its_permissions_and_a_link_stays_a_link() {
    let shell = Shell::new();
    let mode = |name| shell.path(name).metadata().unwrap().permissions().mode() & 0o777;
    shell.completes("mkdir in; touch in/old; chmod 600 in/old; ln -s old in/a; ln -s new in/b");
    for link in ["in/a", "in/b"] {
        shell.completes(&format!("umask 022; {REHEARSE} --output {link}"));
        assert!(shell.path(link).is_symlink() && shell.read(link).contains("People:"));
    }
    assert_eq!([mode("in/old"), mode("in/new")], [0o600, 0o644]);
}

#[test]
fn special_files_can_be_written_and_shared() {
    let shell = Shell::new();
    let report = shell.completes(REHEARSE);
    shell.completes(&format!(
        "{REHEARSE} --output /dev/null --write-plan /dev/null --write-seed /dev/null > /dev/null"
    ));
    assert_eq!(
        shell.completes(&format!("mkfifo pipe; cat pipe & {REHEARSE} --output pipe; wait")),
        report
    );
    for name in ["-", "/dev/stdout"] {
        shell.completes(&format!("echo before > log; {REHEARSE} --output {name} >> log 2>&1"));
        assert_eq!(shell.read("log"), format!("before\n{report}"));
    }
}
