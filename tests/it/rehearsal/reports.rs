use super::run::*;
use crate::support::*;

const HOSTILE: &str =
    "userName\n=1+1\n@SUM(A1)\n\"a;=cmd|x, \"\"q\"\"\"\n\"\u{1b}[2J\u{9b}\u{202E}b\nc-\"\nZoë-\n";

fn rehearse_in_the_repository(arguments: &str) -> String {
    let launch =
        Launch::after_shell(&format!("cd '{}'", env!("CARGO_MANIFEST_DIR")), "sqlite::memory:");
    let run = launch.args(&arguments.split(' ').collect::<Vec<_>>()).finish();
    assert_eq!((run.stderr.as_str(), run.code), ("", 1));
    run.stdout
}

#[test]
fn the_example_company_gets_its_report() {
    insta::assert_snapshot!(rehearse_in_the_repository(
        "rehearse config/example-people.csv --accounts config/example-accounts.csv \
         --groups config/example-groups.csv --teams config/example-teams.csv"
    ));
}

#[test]
fn the_guide_shows_the_real_output() {
    let (_, guide) =
        include_str!("../../../docs/guides/rollout.md").split_once("\nghes-scim ").unwrap();
    let (arguments, rest) = guide.split_once("\n```\n\n```text\n").unwrap();
    let output = rehearse_in_the_repository(arguments);
    for part in rest.split_once("```").unwrap().0.split("…\n") {
        assert!(output.contains(part), "{part} is not in {output}");
    }
}

#[test]
fn text_has_no_wall_of_people() {
    let people: String = (0..300).map(|n| format!("fine{n}\nbad{n}-\n")).collect();
    let text = rehearse(format!("userName\n{people}"), "", &[]).stdout;
    assert!(
        text.contains("300 created, 0 adopted, 300 refused")
            && text.contains("and 250 more")
            && !text.contains("fine")
    );
}

#[test]
fn csv_has_every_row_and_no_formula() {
    let sheet = rehearse(HOSTILE, "login\n-2+3\n", &["--format", "csv"]).stdout;
    // The last row says that the accounts have no emails.
    assert!(
        sheet.starts_with("\u{FEFF}kind,userName,") && sheet.matches("\r\n").count() == 8,
        "{sheet}"
    );
    let rows: Vec<_> =
        csv::Reader::from_reader(sheet.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(
        [&rows[0][1], &rows[2][1], &rows[4][1], &rows[5][2]],
        ["'=1+1", "a;'=cmd|x, \"q\"", "Zoë-", "'-2+3"]
    );
    for piece in rows.iter().flatten().flat_map(|cell| cell.split(';')) {
        assert!(!piece.starts_with(['=', '+', '-', '@']), "{piece}");
    }
}

#[test]
fn names_stay_text_in_a_terminal() {
    for format in ["text", "csv", "json", "markdown", "html"] {
        let run = rehearse(HOSTILE, "login\n\u{1b}[31m\n", &["--format", format]);
        assert!(
            run.stdout.contains("[2J")
                && !(run.stdout + &run.stderr).contains(['\u{1b}', '\u{9b}', '\u{202E}']),
            "{format}"
        );
    }
    assert_eq!(report(HOSTILE, "", &[])["people"][3]["userName"], "\u{1b}[2J\u{9b}\u{202E}b\nc-");
}

#[test]
fn names_stay_text_in_markdown_and_html() {
    let people = "userName\n<img src=x>|*a*[b](https://example.com)\n";
    let markdown = rehearse(people, "", &["--format", "markdown"]).stdout;
    assert!(
        markdown
            .contains(r"| \<img src=x\>\|\*a\*\[b\](https\://example.com) | line 2 of people |"),
        "{markdown}"
    );
    let html = rehearse(people, "", &["--format", "html"]).stdout;
    assert!(html.contains("&lt;img src=x&gt;") && !html.contains("<img"));
}

#[test]
fn a_report_for_others_has_its_date_and_inputs_and_ranks_the_lock_outs() {
    let accounts = "login,email,role,suspended?,repos,last_active\n\
        never,,user,false,9,\nold,,user,false,50,2019-01-01 09:00:00 UTC\n\
        few,,user,false,2,2026-01-05T11:00:00Z\nmany,,user,false,10,2026-01-05T10:00:00Z\nodd,,user,false,0,5.1.2026\n";
    for (format, before) in [("text", "  "), ("markdown", "| "), ("html", "<td>")] {
        let text = rehearse("userName\nada\n", accounts, &["--format", format]).stdout;
        let places = ["many", "few", "old", "never", "odd"]
            .map(|login| text.find(&format!("{before}{login}")).unwrap());
        assert!(
            places.is_sorted() && text.contains("report of users") && text.contains("Not ranked"),
            "{text}"
        );
        assert_eq!(text.contains("Rehearsed on "), format != "text");
    }
}
