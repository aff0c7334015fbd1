//! The tables whose columns we define: teams, links, owners, a plan, and reviewed rows of the report.

use std::cell::Cell;
use std::collections::HashMap;
use std::str::FromStr;

use super::cells::unescape_cell;
use super::error::InputError;
use super::field::InputField::Fixed;
use super::formats;
use super::pages::check_pages;
use super::shapes::FileShape;
use super::sheet::{FileKind, FileSummary, InputRow, Options, SourceFile};
use super::values::whole_number;
use crate::base::text::{fold, quote, same_folded};

type Read<T> = Result<(Vec<T>, FileSummary), InputError>;

/// One member of a team. `login` is empty for a team without members.
pub struct TeamRow {
    pub organization: String,
    pub team: String,
    pub login: String,
    /// Empty for a team at the top.
    pub parent: String,
    pub is_maintainer: bool,
    /// The team's own count, which includes the suspended members that its list leaves out.
    pub members_count: Option<usize>,
}

/// A team and the group to link it to. `group` is empty for a team that stays unlinked.
#[derive(Clone)]
pub struct Link {
    /// It is 0 for a link from the command line.
    pub line: usize,
    pub organization: String,
    pub team: String,
    pub group: String,
    /// The logins that may lose the team.
    pub removes: Vec<String>,
}

/// An administrator's decision about an account. `user_name` is empty if it is nobody's.
pub struct OwnerRow {
    pub line: usize,
    pub login: String,
    pub user_name: String,
}

#[derive(Clone)]
pub struct PlanRow {
    pub line: usize,
    pub login: String,
    pub new_login: String,
    /// `None` if the plan has no such column, and empty in a row that names nobody.
    pub user_name: Option<String>,
    pub external_id: String,
    pub account_id: Option<u64>,
}

/// A row of the CSV report, with its cells as the report or a spreadsheet wrote them.
pub struct ReviewedRow {
    pub line: usize,
    /// The cells `kind`, `userName`, `login` and `email`, which say whom the row is about.
    pub subject: [String; 4],
    /// The outcome and the warnings.
    pub names: Vec<String>,
    pub evidence: String,
}

#[derive(Debug, thiserror::Error)]
#[error("expected ORG/TEAM=GROUP")]
pub struct InvalidLink;

impl FromStr for Link {
    type Err = InvalidLink;

    fn from_str(text: &str) -> Result<Self, InvalidLink> {
        let (team, group) = text.split_once('=').ok_or(InvalidLink)?;
        let (organization, team) = team.split_once('/').ok_or(InvalidLink)?;
        let [organization, team, group] =
            [organization, team, group].map(|it| it.trim().to_owned());
        if organization.is_empty() || team.is_empty() {
            return Err(InvalidLink);
        }
        Ok(Self { line: 0, organization, team, group, removes: Vec::new() })
    }
}

pub fn read_teams(file: SourceFile, options: &Options) -> Read<TeamRow> {
    const SHAPE: FileShape = FileShape::new(
        "teams with their members",
        "",
        &[
            (Fixed("org"), "org|organization"),
            (Fixed("team"), "team|slug"),
            (Fixed("login"), "login|member"),
            (Fixed("parent"), "parent"),
            (Fixed("role"), "role"),
            (Fixed("members_count"), "members_count"),
        ],
    );
    let has_checks = Cell::new(true);
    let (rows, mut summary) =
        read(FileKind::Table { shape: &[SHAPE], required: 3 }, file, options, |row| {
            has_checks
                .set(["parent", "members_count"].iter().all(|it| row.get(Fixed(it)).is_some()));
            let is_maintainer = match row.get(Fixed("role")) {
                Some(cell) => match fold(&cell.text).as_str() {
                    "maintainer" => true,
                    "member" | "" => false,
                    _ => return Err(row.invalid_cell(&cell, "member or maintainer")),
                },
                None => false,
            };
            Ok(TeamRow {
                organization: filled(row, "org")?,
                team: filled(row, "team")?,
                login: text(row, "login"),
                parent: text(row, "parent"),
                is_maintainer,
                members_count: number(row, "members_count")?,
            })
        })?;
    if !has_checks.get() {
        let remark = "Without the columns parent and members_count, it does not show which teams GHES would refuse to link.";
        summary.remarks.push(remark.into());
    }
    if rows.is_empty() {
        summary.add_gap("It lists no teams, so nobody's access can be checked.".into());
    } else if rows.iter().all(|row| row.login.is_empty())
        && rows.iter().any(|row| row.members_count != Some(0))
    {
        summary.add_gap("No team in it has a member, so nobody's access can be checked.".into());
    }
    Ok((rows, summary))
}

pub fn read_owners(file: SourceFile, options: &Options) -> Read<OwnerRow> {
    const SHAPE: FileShape = FileShape::new(
        "the owners of accounts",
        "",
        &[(Fixed("login"), "login"), (Fixed("userName"), "userName")],
    );
    let (rows, summary) =
        read(FileKind::Table { shape: &[SHAPE], required: 2 }, file, options, |row| {
            let user_name = text(row, "userName");
            Ok(OwnerRow { line: row.line, login: filled(row, "login")?, user_name })
        })?;
    let mut first_rows = HashMap::new();
    for row in &rows {
        let first = *first_rows.entry(fold(&row.login)).or_insert(row);
        if !same_folded(&first.user_name, &row.user_name) {
            let problem =
                format!("gives {} another owner than line {} does", quote(&row.login), first.line);
            return Err(InputError::at(row.line, problem));
        }
    }
    Ok((rows, summary))
}

/// Reads a table with `org`, `team` and `group`, or a file with one `ORG/TEAM=GROUP` on each line.
pub fn read_links(file: SourceFile, options: &Options) -> Read<Link> {
    const SHAPE: FileShape = FileShape::new(
        "links from teams to groups",
        "",
        &[
            (Fixed("org"), "org|organization"),
            (Fixed("team"), "team|slug"),
            (Fixed("group"), "group"),
            (Fixed("removes"), "removes"),
        ],
    );
    let mut summary = FileSummary::new(file.name, SHAPE.name);
    let content = formats::text(file.bytes, options.encoding, &mut summary.remarks)?;
    let is_link = |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.starts_with('#');
    let mut lines = (1..).zip(content.lines()).filter(is_link).peekable();
    if lines.peek().is_some_and(|(_, line)| line.parse::<Link>().is_ok()) {
        let link = |(number, line): (usize, &str)| {
            let link = line.parse().map_err(|_| InputError::at(number, "is not ORG/TEAM=GROUP"));
            link.map(|link| Link { line: number, ..link })
        };
        return Ok((lines.map(link).collect::<Result<_, _>>()?, summary));
    }
    read(FileKind::Table { shape: &[SHAPE], required: 3 }, file, options, |row| {
        let removes = text(row, "removes");
        let removes = removes.split([' ', ',', ';']).filter(|login| !login.is_empty());
        Ok(Link {
            line: row.line,
            removes: removes.map(Into::into).collect(),
            organization: filled(row, "org")?,
            team: filled(row, "team")?,
            group: text(row, "group"),
        })
    })
}

pub fn read_plan(file: SourceFile, options: &Options) -> Read<PlanRow> {
    const SHAPE: FileShape = FileShape::new(
        "a plan of renames",
        "",
        &[
            (Fixed("login"), "login"),
            (Fixed("new_login"), "new_login"),
            (Fixed("user_name"), "user_name"),
            (Fixed("external_id"), "external_id"),
            (Fixed("account_id"), "account_id"),
        ],
    );
    read(FileKind::Table { shape: &[SHAPE], required: 2 }, file, options, |row| {
        Ok(PlanRow {
            line: row.line,
            login: filled(row, "login")?,
            new_login: filled(row, "new_login")?,
            user_name: row.get(Fixed("user_name")).map(|cell| unescape_cell(&cell.text)),
            external_id: text(row, "external_id"),
            account_id: number(row, "account_id")?,
        })
    })
}

pub fn read_reviewed(file: SourceFile, options: &Options) -> Read<ReviewedRow> {
    const SHAPE: FileShape = FileShape::new(
        "reviewed rows of the report",
        "",
        &[
            (Fixed("kind"), "kind"),
            (Fixed("userName"), "userName"),
            (Fixed("login"), "login"),
            (Fixed("email"), "email"),
            (Fixed("outcome"), "outcome"),
            (Fixed("warnings"), "warnings"),
            (Fixed("evidence"), "evidence"),
        ],
    );
    read(FileKind::Table { shape: &[SHAPE], required: 7 }, file, options, |row| {
        let names = [text(row, "outcome"), text(row, "warnings")].join(" ");
        Ok(ReviewedRow {
            line: row.line,
            subject: ["kind", "userName", "login", "email"].map(|name| row.text(Fixed(name))),
            names: names.split_whitespace().map(Into::into).collect(),
            evidence: row.text(Fixed("evidence")),
        })
    })
}

fn read<T>(
    kind: FileKind,
    file: SourceFile,
    options: &Options,
    read_row: impl Fn(&InputRow) -> Result<T, InputError>,
) -> Read<T> {
    let mut rows = Vec::new();
    let mut summary =
        kind.read(file, options, &mut |row| read_row(&row).map(|row| rows.push(row)))?;
    // The columns are fixed, so the report need not list them.
    summary.columns.clear();
    check_pages(std::slice::from_mut(&mut summary));
    Ok((rows, summary))
}

fn text(row: &InputRow, column: &'static str) -> String {
    unescape_cell(&row.text(Fixed(column)))
}

fn number<T: FromStr>(row: &InputRow, column: &'static str) -> Result<Option<T>, InputError> {
    let cell = row.get(Fixed(column)).filter(|cell| !cell.text.is_empty());
    cell.map(|cell| whole_number(&cell.text).ok_or_else(|| row.invalid_cell(&cell, "a number")))
        .transpose()
}

fn filled(row: &InputRow, column: &'static str) -> Result<String, InputError> {
    let text = text(row, column);
    if text.is_empty() {
        Err(InputError::at(row.line, format!("has no {column}")))
    } else {
        Ok(text)
    }
}
