//! Medians and ratios, as the Markdown of `docs/reference/performance.md`.

use std::fmt::Write;

use crate::kind::Kind::{
    self, Baseline, BaselinePostgres, Floor, Memory, Postgres, Scim2Server, Scimmy, Sqlite,
};
use crate::load::CONNECTIONS;
use crate::work::{self, Case, Work};

/// What a figure measures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Row {
    Case(Case),
    Start,
    IdleMemory,
    FinalMemory,
}

impl Row {
    fn name(self) -> &'static str {
        match self {
            Self::Case(case) => case.work.name(),
            Self::Start => "Start to first 200, ms",
            Self::IdleMemory => "Memory when idle, MiB",
            Self::FinalMemory => "Memory after the run, MiB",
        }
    }
}

struct Sample {
    row: Row,
    kind: Kind,
    figure: f64,
}

/// A column of a table. It has one figure for each row, which is NaN if it was not measured.
struct Column {
    heading: &'static str,
    figures: Vec<f64>,
}

pub struct Results {
    samples: Vec<Sample>,
    ticks_at_start: Vec<f64>,
}

impl Results {
    pub fn new() -> Self {
        Self { samples: Vec::new(), ticks_at_start: cpu_ticks() }
    }

    pub fn add(&mut self, row: Row, kind: Kind, figure: f64) {
        self.samples.push(Sample { row, kind, figure });
    }

    /// Returns the tables. Those that compare with the baseline come first, since they do not go
    /// into the docs.
    pub fn markdown(&self) -> String {
        let cases = Case::all(&[&work::STEADY[..], &[Work::Create], &work::WITH_TEAMS].concat());
        let rows = |is_rate: bool, connections: usize| -> Vec<Row> {
            let fits =
                |case: &&Case| case.work.is_rate() == is_rate && case.connections == connections;
            cases.iter().filter(fits).copied().map(Row::Case).collect()
        };
        let (one, several) = (rows(true, 1), rows(true, CONNECTIONS));
        let costs = [rows(false, 1), vec![Row::Start, Row::IdleMemory, Row::FinalMemory]].concat();
        let sections = [
            ("One connection".to_owned(), "Requests per second", one, true),
            (format!("{CONNECTIONS} connections"), "Requests per second", several, true),
            ("Times and memory".to_owned(), "Median", costs, false),
        ];

        let (mut against_baseline, mut results) = (String::new(), String::new());
        for (title, corner, rows, are_rates) in sections {
            if self.samples.iter().any(|sample| sample.kind.is_baseline()) {
                let title = format!("{title}, against the baseline");
                against_baseline += &table(&title, corner, &rows, &self.baseline_columns(&rows));
            }
            let kinds = Kind::ALL.into_iter().filter(|kind| !kind.is_baseline());
            let mut columns: Vec<Column> = kinds.map(|kind| self.column(&rows, kind)).collect();
            if are_rates {
                columns.push(self.ratio(
                    "memory ÷ best peer",
                    &rows,
                    Memory,
                    &[Scim2Server, Scimmy],
                ));
            }
            results += &table(&title, corner, &rows, &columns);
        }
        format!("{against_baseline}{results}{}\n", self.machine())
    }

    fn figures(&self, row: Row, kind: Kind) -> Vec<f64> {
        let samples = self.samples.iter().filter(|sample| sample.row == row && sample.kind == kind);
        samples.map(|sample| sample.figure).collect()
    }

    /// Returns the median, or NaN for what was not measured.
    fn median(&self, row: Row, kind: Kind) -> f64 {
        let mut figures = self.figures(row, kind);
        figures.sort_by(f64::total_cmp);
        figures.get(figures.len() / 2).copied().unwrap_or(f64::NAN)
    }

    fn column(&self, rows: &[Row], kind: Kind) -> Column {
        let figures = rows.iter().map(|row| self.median(*row, kind)).collect();
        Column { heading: kind.name(), figures }
    }

    /// Returns a column with the medians of `ours`, divided by the highest median of `others`.
    fn ratio(&self, heading: &'static str, rows: &[Row], ours: Kind, others: &[Kind]) -> Column {
        let highest =
            |row| others.iter().map(|kind| self.median(row, *kind)).fold(f64::NAN, f64::max);
        let figures = rows.iter().map(|row| self.median(*row, ours) / highest(*row)).collect();
        Column { heading, figures }
    }

    fn baseline_columns(&self, rows: &[Row]) -> [Column; 6] {
        [
            self.column(rows, Sqlite),
            self.column(rows, Baseline),
            self.ratio("sqlite ÷ baseline", rows, Sqlite, &[Baseline]),
            self.column(rows, Postgres),
            self.column(rows, BaselinePostgres),
            self.ratio("postgres ÷ baseline", rows, Postgres, &[BaselinePostgres]),
        ]
    }

    fn machine(&self) -> String {
        let spent: Vec<f64> =
            cpu_ticks().iter().zip(&self.ticks_at_start).map(|(end, start)| end - start).collect();
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap();
        let model = info
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1))
            .unwrap_or("unknown CPU");
        let floor =
            self.figures(Row::Case(Case { work: Work::Get, connections: CONNECTIONS }), Floor);
        let [low, high] =
            [f64::min, f64::max].map(|pick| number(floor.iter().copied().fold(f64::NAN, pick)));
        let mut line = format!(
            "{} cores of {model}. CPU steal was {:.1}% of the run.",
            std::thread::available_parallelism().unwrap(),
            spent[7] / spent.iter().sum::<f64>() * 100.0,
        );
        if !floor.is_empty() {
            write!(line, " Beside the GETs on {CONNECTIONS} connections, the floor ranged from {low} to {high}.").unwrap();
        }
        line
    }
}

/// Formats a table under a heading, and leaves out the columns in which nothing was measured.
fn table(title: &str, corner: &str, rows: &[Row], columns: &[Column]) -> String {
    let is_measured = |column: &&Column| column.figures.iter().any(|figure| !figure.is_nan());
    let line = |first: &str, cell: &dyn Fn(&Column) -> String| {
        let cells: Vec<String> = columns.iter().filter(is_measured).map(cell).collect();
        format!("| {first} | {} |\n", cells.join(" | "))
    };
    let mut text = format!("### {title}\n\n");
    text += &line(corner, &|column| column.heading.to_owned());
    text += &line("---", &|_| "---:".to_owned());
    for (index, row) in rows.iter().enumerate() {
        text += &line(row.name(), &|column| number(column.figures[index]));
    }
    text + "\n"
}

/// Returns the machine's CPU counters, from user time to steal time.
fn cpu_ticks() -> Vec<f64> {
    let stat = std::fs::read_to_string("/proc/stat").unwrap();
    stat.split_whitespace().skip(1).take(8).map(|ticks| ticks.parse().unwrap()).collect()
}

pub fn number(figure: f64) -> String {
    match figure {
        _ if figure.is_nan() || figure == 0.0 => String::new(),
        1000.0.. => format!("{},{:03}", figure as u64 / 1000, figure as u64 % 1000),
        100.0.. => format!("{figure:.0}"),
        10.0.. => format!("{figure:.1}"),
        1.0.. => format!("{figure:.2}"),
        _ => format!("{figure:.3}"),
    }
}
