//! Medians and ratios, as the Markdown of `docs/performance.md`.

use std::fmt::Write;

use crate::kind::Kind::{
    self, Baseline, BaselinePostgres, Floor, Postgres, Scim2Server, Scimmy, Sqlite, SqliteSmall,
    WireMock,
};
use crate::work::Work;

pub const START: &str = "Start to first 200, ms";
pub const IDLE: &str = "Memory when idle, MiB";
pub const AFTER: &str = "Memory after the run, MiB";

pub struct Results {
    samples: Vec<(&'static str, Kind, f64)>,
    ticks_at_start: Vec<f64>,
}

impl Results {
    pub fn new() -> Self {
        Self { samples: Vec::new(), ticks_at_start: cpu_ticks() }
    }

    pub fn add(&mut self, row: &'static str, kind: Kind, figure: f64) {
        self.samples.push((row, kind, figure));
    }

    pub fn markdown(&self) -> String {
        format!("{}\n{}\n{}\n", self.medians(), self.ratios(), self.machine())
    }

    fn figures(&self, row: &str, kind: Kind) -> Vec<f64> {
        self.samples
            .iter()
            .filter(|sample| (sample.0, sample.1) == (row, kind))
            .map(|sample| sample.2)
            .collect()
    }

    /// NaN for what was not measured.
    fn median(&self, row: &str, kind: Kind) -> f64 {
        let mut figures = self.figures(row, kind);
        figures.sort_by(f64::total_cmp);
        figures.get(figures.len() / 2).copied().unwrap_or(f64::NAN)
    }

    fn medians(&self) -> String {
        let line = |head: &str, cell: &dyn Fn(Kind) -> String| {
            let measured =
                Kind::ALL.into_iter().filter(|kind| !self.figures(START, *kind).is_empty());
            format!("| {head} | {} |\n", measured.map(cell).collect::<Vec<_>>().join(" | "))
        };
        let mut table =
            line("Median", &|kind| kind.name().into()) + &line("---", &|_| "---:".into());
        table += &line("Users", &|kind| number(kind.users() as f64));
        for row in Work::STEADY
            .into_iter()
            .chain([Work::Create])
            .chain(Work::WITH_TEAMS)
            .map(Work::name)
            .chain([START, IDLE, AFTER])
        {
            table += &line(row, &|kind| number(self.median(row, kind)));
        }
        table
    }

    fn ratios(&self) -> String {
        let mut table =
            String::from("| On SQLite, unless it says otherwise | Ratio |\n|---|---:|\n");
        let mut add = |what: &str, ratio: f64| {
            if !ratio.is_nan() {
                writeln!(table, "| {what} | {} |", number(ratio)).unwrap();
            }
        };
        let ours = |row| self.median(row, Sqlite);
        for work in [Work::Get, Work::ByUserName, Work::ByExternalId, Work::Create, Work::Page] {
            let (row, what) = (work.name(), work.name().trim_end_matches(", per second"));
            for (other, figure) in [
                ("the floor", self.median(row, Floor)),
                (
                    "the best stateful peer",
                    self.median(row, Scim2Server).max(self.median(row, Scimmy)),
                ),
                ("the baseline", self.median(row, Baseline)),
            ] {
                add(&format!("{what}, against {other}"), ours(row) / figure);
            }
            add(
                &format!("{what} on Postgres, against the baseline there"),
                self.median(row, Postgres) / self.median(row, BaselinePostgres),
            );
        }
        let every_page = Work::EveryPage.name();
        add(
            "Every page of 100,000 users, against 10,000",
            ours(every_page) / self.median(every_page, SqliteSmall),
        );
        add(
            "One member of 50,000, against 200",
            ours(Work::LargeGroup.name()) / ours(Work::SmallGroup.name()),
        );
        add(
            "The same with linked teams",
            ours(Work::LargeLinked.name()) / ours(Work::SmallLinked.name()),
        );
        let peers = [Scim2Server, Scimmy, WireMock].map(|peer| self.median(START, peer));
        add(
            "Start, against the quickest peer",
            ours(START) / peers.into_iter().fold(f64::NAN, f64::min),
        );
        table
    }

    fn machine(&self) -> String {
        let spent: Vec<f64> =
            cpu_ticks().iter().zip(&self.ticks_at_start).map(|(end, start)| end - start).collect();
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap();
        let model = info
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1))
            .unwrap_or("unknown CPU");
        let floor = self.figures(Work::Get.name(), Floor);
        let [low, high] =
            [f64::min, f64::max].map(|pick| number(floor.iter().copied().fold(f64::NAN, pick)));
        let mut line = format!(
            "{} cores of {model}. CPU steal was {:.1}% of the run.",
            std::thread::available_parallelism().unwrap(),
            spent[7] / spent.iter().sum::<f64>() * 100.0,
        );
        if !floor.is_empty() {
            write!(line, " Beside the GETs, the floor ranged from {low} to {high}.").unwrap();
        }
        line
    }
}

/// From user time to steal time.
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
