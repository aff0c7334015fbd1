//! Finding the settings under which the emulator answers as a server did. None is deduced: each is
//! tried on the emulator, and kept only if it brings the two closer.

use super::answer::Answers;
use super::observe::PAGE_SIZE;
use super::probe::{Probe, Tunable};
use super::report::{Comparison, Row};
use super::transport::{Failure, NO_ANSWER};
use crate::config::SandboxSettings;
use crate::directory::LoginConflict;
use crate::rules::Level;

/// Of both the size of a page and the limit of a reply.
const DEFAULT: u32 = 100;

pub struct Closing {
    pub settings: SandboxSettings,
    /// The probes that still differ under them.
    pub open: Vec<String>,
}

struct Trial {
    settings: SandboxSettings,
    answers: Answers,
    /// How many probes only one side refuses, and then how many things differ. A refusal in another
    /// form can differ in more things than an acceptance does, and is still the closer answer.
    distance: (usize, usize),
}

/// `first` are the emulator's answers under `settings`.
pub fn close(
    probes: &[Probe],
    server: &Answers,
    (settings, first): (&SandboxSettings, &Answers),
    emulate: impl Fn(&SandboxSettings) -> Result<Answers, Failure>,
) -> Result<Closing, Failure> {
    let check_rules = |settings: SandboxSettings, answers: Answers| {
        let comparison = Comparison::new(probes, server, &answers);
        let distance = (
            comparison.different().filter(|row| is_refused_by_one(row)).count(),
            comparison.different().map(|row| row.differences.len()).sum(),
        );
        Trial { settings, answers, distance }
    };
    let try_out = |settings: SandboxSettings| {
        emulate(&settings).map(|answers| check_rules(settings, answers))
    };
    let mut best = check_rules(settings.clone(), first.clone());

    // Rules do not depend on each other, so one trial usually settles them all.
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
            let trial = try_out(candidate)?;
            if trial.distance < best.distance {
                best = trial;
            }
        }
        let comparison = Comparison::new(probes, server, &best.answers);
        let mut levers = comparison
            .different()
            .flat_map(|row| row.probe.iter().flat_map(|it| &it.levers).map(move |it| (row, *it)));
        let Some((row, lever)) = levers.find(|(_, lever)| !tried.contains(lever)) else { break };
        tried.push(lever);
        candidates = moves(lever, row, &best.settings);
    }
    let open = Comparison::new(probes, server, &best.answers)
        .different()
        .map(|row| row.name.to_owned())
        .collect();
    Ok(Closing { settings: best.settings, open })
}

/// Only a refusal on one side speaks of a level.
fn is_refused_by_one(row: &Row) -> bool {
    let [server, emulator] = [&row.server, &row.emulator]
        .map(|it| it.answer().map(|answer| matches!(answer.status, NO_ANSWER | 400..)));
    server != emulator
}

/// No client can tell `allow` from `warn`, and `warn` keeps the finding.
fn opposite(level: Level) -> Level {
    if level == Level::Deny { Level::Warn } else { Level::Deny }
}

fn moves(lever: Tunable, row: &Row, settings: &SandboxSettings) -> Vec<SandboxSettings> {
    let mut moved = settings.clone();
    match lever {
        Tunable::Rule(rule) => moved.levels.set(rule, opposite(settings.levels.get(rule))),
        Tunable::LoginConflict => {
            let is_conflict = settings.policy.login_conflict == LoginConflict::Conflict;
            moved.policy.login_conflict =
                if is_conflict { LoginConflict::BadRequest } else { LoginConflict::Conflict };
        }
        Tunable::MaxPageSize => {
            let seen =
                row.server.answer().and_then(|answer| answer.effect.get(PAGE_SIZE)?.as_u64());
            moved.max_page_size =
                seen.and_then(|size| size.try_into().ok()).unwrap_or(DEFAULT).max(1);
        }
        // The group of the probes has at most two members.
        Tunable::PatchReplyLimit => {
            return [DEFAULT, 0, 1, 2]
                .map(|patch_reply_limit| SandboxSettings { patch_reply_limit, ..moved.clone() })
                .into();
        }
    }
    vec![moved]
}
