//! Medians, ratios and targets, as the Markdown of `docs/performance.md`.

use std::fmt::Write;

use crate::subject::Kind::{self, Floor, Scim2Server, Scimmy, Sqlite, SqliteSmall, WireMock};
use crate::work::Work;

pub const START: &str = "Start to first 200, ms";
pub const IDLE: &str = "Memory when idle, MiB";
pub const AFTER: &str = "Memory after the run, MiB";

pub struct Results {
    samples: Vec<(&'static str, Kind, f64)>,
    ticks_at_start: Vec<f64>,
}

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

impl Results {
    pub fn new() -> Self {
        Self { samples: Vec::new(), ticks_at_start: cpu_ticks() }
    }

    pub fn add(&mut self, row: &'static str, kind: Kind, figure: f64) {
        self.samples.push((row, kind, figure));
    }

    pub fn markdown(&self) -> String {
        format!("{}\n{}\n{}\n", self.medians(), self.targets(), self.machine())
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
            format!("| {head} | {} |\n", Kind::ALL.map(cell).join(" | "))
        };
        let mut table =
            line("Median", &|kind| kind.name().into()) + &line("---", &|_| "---:".into());
        table += &line("Users", &|kind| number(kind.users() as f64));
        for row in Work::STEADY.map(Work::name).into_iter().chain([
            Work::Create.name(),
            START,
            IDLE,
            AFTER,
        ]) {
            table += &line(row, &|kind| number(self.median(row, kind)));
        }
        table
    }

    fn targets(&self) -> String {
        use Target::{AtLeast, AtMost};
        let mut table = String::from("| On SQLite | Measured | Target | |\n|---|---:|---:|---|\n");
        let mut judge = |what: &str, figure: f64, target| {
            let (bound, is_met) = match target {
                AtLeast(least) => (format!("≥ {least}"), figure >= least),
                AtMost(most) => (format!("≤ {most}"), figure <= most),
            };
            if !figure.is_nan() {
                writeln!(
                    table,
                    "| {what} | {} | {bound} | {} |",
                    number(figure),
                    if is_met { "met" } else { "**missed**" }
                )
                .unwrap();
            }
        };
        let ours = |row| self.median(row, Sqlite);
        for (work, of_floor, times_peer) in [
            (Work::Get, 0.35, 5.0),
            (Work::ByUserName, 0.35, 5.0),
            (Work::ByExternalId, 0.35, 5.0),
            (Work::Create, 0.1, 5.0),
            (Work::Page, 0.03, 20.0),
        ] {
            let (row, what) = (work.name(), work.name().trim_end_matches(", per second"));
            let best_peer = self.median(row, Scim2Server).max(self.median(row, Scimmy));
            judge(
                &format!("{what}, against the floor"),
                ours(row) / self.median(row, Floor),
                AtLeast(of_floor),
            );
            judge(
                &format!("{what}, against the best stateful peer"),
                ours(row) / best_peer,
                AtLeast(times_peer),
            );
        }
        let every_page = Work::EveryPage.name();
        judge(
            "Every page of 100,000 users, against 10,000",
            ours(every_page) / self.median(every_page, SqliteSmall),
            AtMost(15.0),
        );
        judge(
            "One member of 50,000, against 200",
            ours(Work::LargeGroup.name()) / ours(Work::SmallGroup.name()),
            AtMost(2.0),
        );
        let quickest = [Scim2Server, Scimmy, WireMock]
            .map(|peer| self.median(START, peer))
            .into_iter()
            .fold(f64::NAN, f64::min);
        judge("Start, against the quickest peer", ours(START) / quickest, AtMost(0.1));
        judge(IDLE, ours(IDLE), AtMost(20.0));
        judge(AFTER, ours(AFTER), AtMost(100.0));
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
        format!(
            "{} cores of {model}. CPU steal was {:.1}% of the run. Beside the GETs, the floor ranged from {low} to {high}.",
            std::thread::available_parallelism().unwrap(),
            spent[7] / spent.iter().sum::<f64>() * 100.0,
        )
    }
}

/// From user time to steal time.
fn cpu_ticks() -> Vec<f64> {
    let stat = std::fs::read_to_string("/proc/stat").unwrap();
    stat.split_whitespace().skip(1).take(8).map(|ticks| ticks.parse().unwrap()).collect()
}

fn number(figure: f64) -> String {
    match figure {
        _ if figure.is_nan() || figure == 0.0 => String::new(),
        1000.0.. => format!("{},{:03}", figure as u64 / 1000, figure as u64 % 1000),
        100.0.. => format!("{figure:.0}"),
        10.0.. => format!("{figure:.1}"),
        1.0.. => format!("{figure:.2}"),
        _ => format!("{figure:.3}"),
    }
}
