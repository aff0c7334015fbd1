//! The tables whose columns we define: teams, links, a plan, and reviewed rows of the report.

use std::str::FromStr;

use super::error::InputError;
use super::field::InputField::Fixed;
use super::formats;
use super::shapes::FileShape;
use super::sheet::{FileKind, FileSummary, InputRow, Options, SourceFile};

type Read<T> = Result<(Vec<T>, FileSummary), InputError>;

/// One member of a team. `login` is empty for a team without members.
pub struct TeamRow {
    pub organization: String,
    pub team: String,
    pub login: String,
}

/// A team and the group to link it to. `group` is empty for a team that stays unlinked.
#[derive(Clone)]
pub struct Link {
    pub organization: String,
    pub team: String,
    pub group: String,
}

pub struct PlanRow {
    pub line: usize,
    pub login: String,
    pub new_login: String,
    /// `None` if the plan has no such column, and empty in a row that names nobody.
    pub user_name: Option<String>,
    pub external_id: String,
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
        Ok(Self { organization, team, group })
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
        ],
    );
    let (rows, mut summary) =
        read(FileKind::Table { shape: &[SHAPE], required: 3 }, file, options, |row| {
            Ok(TeamRow {
                organization: filled(row, "org")?,
                team: filled(row, "team")?,
                login: text(row, "login"),
            })
        })?;
    if rows.is_empty() {
        summary.add_gap("It lists no teams, so nobody's access can be checked.".into());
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
        ],
    );
    let mut summary = FileSummary::new(file.name, SHAPE.name);
    let content = formats::text(file.bytes, options.encoding, &mut summary.remarks)?;
    let is_link = |(_, line): &(usize, &str)| !line.trim().is_empty() && !line.starts_with('#');
    let mut lines = (1..).zip(content.lines()).filter(is_link).peekable();
    if lines.peek().is_some_and(|(_, line)| line.parse::<Link>().is_ok()) {
        let link = |(number, line): (usize, &str)| {
            line.parse().map_err(|_| InputError::at(number, "is not ORG/TEAM=GROUP"))
        };
        return Ok((lines.map(link).collect::<Result<_, _>>()?, summary));
    }
    read(FileKind::Table { shape: &[SHAPE], required: 3 }, file, options, |row| {
        Ok(Link {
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
        ],
    );
    // The plan has an apostrophe before whatever a spreadsheet could take for a formula.
    let unescaped = |text: String| match text.strip_prefix('\'') {
        Some(rest) if rest.starts_with(['=', '+', '-', '@']) => rest.to_owned(),
        _ => text,
    };
    read(FileKind::Table { shape: &[SHAPE], required: 2 }, file, options, |row| {
        Ok(PlanRow {
            line: row.line,
            login: filled(row, "login")?,
            new_login: filled(row, "new_login")?,
            user_name: row.get(Fixed("user_name")).map(|cell| unescaped(cell.text)),
            external_id: unescaped(text(row, "external_id")),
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
            subject: ["kind", "userName", "login", "email"].map(|name| text(row, name)),
            names: names.split_whitespace().map(Into::into).collect(),
            evidence: text(row, "evidence"),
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
    Ok((rows, summary))
}

fn text(row: &InputRow, column: &'static str) -> String {
    row.text(Fixed(column))
}

fn filled(row: &InputRow, column: &'static str) -> Result<String, InputError> {
    let text = text(row, column);
    if text.is_empty() {
        Err(InputError::at(row.line, format!("has no {column}")))
    } else {
        Ok(text)
    }
}
