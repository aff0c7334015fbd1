//! The search for the settings under which the emulator answers as a real server did. Nothing is
//! deduced. Each candidate is tried on the emulator, and kept only if it brings the answers closer.

use super::answer::Answers;
use super::comparison::{Comparison, ComparisonRow};
use super::observe::PAGE_SIZE;
use super::probe::{Probe, Tunable};
use super::transport::{CompareError, NO_ANSWER};
use crate::config::SandboxSettings;
use crate::model::LoginConflict;
use crate::rules::Level;

/// The default of both `--max-page-size` and `--patch-reply-limit`.
const DEFAULT: u32 = 100;

/// The best settings that the search found.
pub struct FittedSettings {
    pub settings: SandboxSettings,
    /// The names of the probes that still differ under these settings.
    pub still_different: Vec<String>,
}

struct Trial {
    settings: SandboxSettings,
    answers: Answers,
    /// The number of probes that only one side refuses, and then the number of differences. The
    /// first takes priority, because a refusal in another form can have more differences than an
    /// acceptance, and is still the closer answer.
    distance: (usize, usize),
}

/// Searches for the settings that best reproduce `server`. It starts from `settings`, under which
/// the emulator's answers are `first`.
pub fn fit_settings(
    probes: &[Probe],
    server: &Answers,
    settings: &SandboxSettings,
    first: &Answers,
    emulate: impl Fn(&SandboxSettings) -> Result<Answers, CompareError>,
) -> Result<FittedSettings, CompareError> {
    let score = |settings: SandboxSettings, answers: Answers| {
        let comparison = Comparison::new(probes, server, &answers);
        let distance = (
            comparison.different().filter(|row| is_refused_by_one(row)).count(),
            comparison.different().map(|row| row.differences.len()).sum(),
        );
        Trial { settings, answers, distance }
    };
    let run_trial =
        |settings: SandboxSettings| emulate(&settings).map(|answers| score(settings, answers));
    let mut best = score(settings.clone(), first.clone());

    // Rules are independent, so one trial that flips all the differing ones usually settles them.
    let mut flipped = settings.clone();
    for row in
        Comparison::new(probes, server, first).different().filter(|row| is_refused_by_one(row))
    {
        if let Some(rule) = row.rule.filter(|rule| rule.name() == row.name) {
            flipped.levels.set(rule, opposite(settings.levels.get(rule)));
        }
    }
    let mut candidates = vec![flipped];
    let mut tried = Vec::new();
    while best.distance > (0, 0) {
        for candidate in candidates {
            let trial = run_trial(candidate)?;
            if trial.distance < best.distance {
                best = trial;
            }
        }
        let comparison = Comparison::new(probes, server, &best.answers);
        let mut tunables = comparison
            .different()
            .flat_map(|row| row.probe.iter().flat_map(|it| &it.tunables).map(move |it| (row, *it)));
        let Some((row, tunable)) = tunables.find(|(_, tunable)| !tried.contains(tunable)) else {
            break;
        };
        tried.push(tunable);
        candidates = candidates_for(tunable, row, &best.settings);
    }
    let still_different = Comparison::new(probes, server, &best.answers)
        .different()
        .map(|row| row.name.to_owned())
        .collect();
    Ok(FittedSettings { settings: best.settings, still_different })
}

/// Returns true if exactly one side refuses the request, which is the only sign of a wrong level.
fn is_refused_by_one(row: &ComparisonRow) -> bool {
    let [server, emulator] = [&row.server, &row.emulator]
        .map(|it| it.answer().map(|answer| matches!(answer.status, NO_ANSWER | 400..)));
    server != emulator
}

/// Flips a level between accepting and refusing. It accepts with `warn`, which looks the same as
/// `allow` to a client but keeps the finding.
fn opposite(level: Level) -> Level {
    if level == Level::Deny { Level::Warn } else { Level::Deny }
}

/// Returns the settings to try for one tunable.
fn candidates_for(
    tunable: Tunable,
    row: &ComparisonRow,
    settings: &SandboxSettings,
) -> Vec<SandboxSettings> {
    let mut candidate = settings.clone();
    match tunable {
        Tunable::Rule(rule) => candidate.levels.set(rule, opposite(settings.levels.get(rule))),
        Tunable::LoginConflict => {
            let is_conflict = settings.policy.login_conflict == LoginConflict::Conflict;
            candidate.policy.login_conflict =
                if is_conflict { LoginConflict::BadRequest } else { LoginConflict::Conflict };
        }
        Tunable::MaxPageSize => {
            let seen =
                row.server.answer().and_then(|answer| answer.effect.get(PAGE_SIZE)?.as_u64());
            candidate.max_page_size =
                seen.and_then(|size| size.try_into().ok()).unwrap_or(DEFAULT).max(1);
        }
        // The probes' group has at most two members, so no other limit would differ.
        Tunable::PatchReplyLimit => {
            return [DEFAULT, 0, 1, 2]
                .map(|patch_reply_limit| SandboxSettings { patch_reply_limit, ..candidate.clone() })
                .into();
        }
    }
    vec![candidate]
}
