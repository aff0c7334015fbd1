//! Working a rollout down to status 0 with `--accept`.

use super::run::*;

fn reviewed() -> Folder {
    let folder = Folder::with(&[
        ("people", &format!("{PEOPLE}=odd@example.com,Odd,o@example.com,e10,True\n")),
        ("accounts", ACCOUNTS),
        ("groups", "group,userName\nEng,gus@example.com\n"),
        ("teams", "org,team,login\nacme,eng,gus\nacme,eng,bokafor\n"),
    ]);
    folder.write("report", folder.run("--groups groups --teams teams --format csv").stdout);
    folder
}

fn open_problems(folder: &Folder) -> Vec<String> {
    let run = folder.run("--groups groups --teams teams --accept report");
    let headings = run
        .stdout
        .lines()
        .filter(|line| line.ends_with(')') && line.starts_with(char::is_lowercase));
    let kinds: Vec<String> =
        headings.filter_map(|line| Some(line.split_once(':')?.0.to_owned())).collect();
    assert_eq!(run.code, i32::from(!kinds.is_empty()), "{}{}", run.stdout, run.stderr);
    kinds
}

#[test]
fn only_the_rows_that_were_kept_stop_counting() {
    let folder = reviewed();
    assert_eq!(open_problems(&folder), [""; 0]);
    assert_eq!(
        brief(&folder.report("--accept report")["people"], &["warnings", "accepted"])[0],
        "site-admin site-admin"
    );
    let report = folder.read("report");
    let kept: String =
        report.split_inclusive('\n').filter(|row| !row.contains("other-email")).collect();
    folder.write("report", kept.replace("'=", "="));
    assert_eq!(open_problems(&folder), ["other-email"]);
    folder.refuses("--accept people", "needs the columns kind");
}

#[test]
fn a_problem_comes_back_only_when_its_facts_change() {
    for (file, old, new, back) in [
        (
            "people",
            "accountEnabled\n",
            "accountEnabled\n\nnew@example.com,New,n@example.com,e0,True\n",
            &[][..],
        ),
        ("accounts", "gus.adler@", "gus.brown@", &["other-email"]),
        ("people", "gus.novak@", "gus.other@", &["other-email"]),
        ("accounts", "gus.adler@example.com,user", "gus.adler@example.com,admin", &["site-admin"]),
        ("teams", "bokafor", "ada-lee", &["loses-access"]),
    ] {
        let folder = reviewed();
        folder.write(file, folder.read(file).replace(old, new));
        assert_eq!(open_problems(&folder), back, "{new}");
    }
    let folder = reviewed();
    assert!(notes(&folder.report("--accept report")).contains("its facts have changed: 1 row"));
}
