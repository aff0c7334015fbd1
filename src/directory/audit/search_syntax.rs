//! The `phrase` parameter of an audit log search. An unknown term is an error, because ignoring it
//! would return the results of a different search.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};

use crate::base::text::{excerpt, fold, quote};
use crate::model::{Action, AuditQuery, OperationType, Period, Platform, Terms};

pub const MAX_TERMS: usize = 100;

#[derive(Debug, thiserror::Error)]
pub enum PhraseError {
    #[error("has more than {MAX_TERMS} terms.")]
    TooLong,
    #[error("has {}, but only action:, actor:, user:, org:, operation: and created: are emulated, each with a value.", quote(.0))]
    UnknownTerm(String),
    #[error("has created:{}, which is not a date, time or range such as 2026-07-08, >=2026-07-08T09:30:00+00:00 or 2026-07-01..2026-07-31.", excerpt(.0))]
    Time(String),
    #[error("has operation:{}, which is not one of {}.", excerpt(.0), OperationType::ALL.map(OperationType::name).join(", "))]
    OperationType(String),
}

impl PhraseError {
    /// Returns the whole message. `name` is what the reader calls the phrase.
    pub fn about(&self, name: &str) -> String {
        format!("{name} {self}")
    }
}

pub fn read(phrase: &str, platform: &Platform) -> Result<AuditQuery, PhraseError> {
    let mut query = AuditQuery::default();
    let mut bounds: Option<Period> = None;
    for (index, term) in split(phrase).enumerate() {
        if index >= MAX_TERMS {
            return Err(PhraseError::TooLong);
        }
        let unknown = || PhraseError::UnknownTerm(term.to_owned());
        let (key, value) = term.split_once(':').ok_or_else(unknown)?;
        let (key, is_wanted) = key.strip_prefix('-').map_or((key, true), |key| (key, false));
        let value = value.trim_matches('"');
        match key {
            "action" => add(&mut query.actions, is_wanted, fold(value.trim_end_matches(".*"))),
            _ if value.is_empty() => return Err(unknown()),
            "actor" => add(
                &mut query.actors,
                is_wanted,
                Some(fold(value)).filter(|login| *login != platform.setup_user()),
            ),
            "user" => add(&mut query.users, is_wanted, fold(value)),
            "org" => add(&mut query.organizations, is_wanted, fold(value)),
            "operation" => {
                let mut all = OperationType::ALL.into_iter();
                let operation = all.find(|it| it.name().eq_ignore_ascii_case(value));
                let unknown = || PhraseError::OperationType(value.to_owned());
                add(&mut query.operations, is_wanted, operation.ok_or_else(unknown)?);
            }
            "created" => {
                let period = period(value).ok_or_else(|| PhraseError::Time(value.to_owned()))?;
                if is_wanted && value.starts_with(['<', '>']) {
                    // Bounds are combined with AND, so that `>a <b` means the time between them.
                    bounds = Some(overlap(period, bounds.as_ref()));
                } else {
                    add(&mut query.periods, is_wanted, period);
                }
            }
            _ => return Err(unknown()),
        }
    }
    let periods = std::mem::take(&mut query.periods.wanted);
    query.periods.wanted = if periods.is_empty() {
        bounds.into_iter().collect()
    } else {
        periods.into_iter().map(|period| overlap(period, bounds.as_ref())).collect()
    };
    Ok(query)
}

/// Returns the terms of a search that ask for events which are never logged here.
pub fn never_logged(query: &AuditQuery) -> Vec<String> {
    let actions = query.actions.wanted.iter().filter(|term| !Action::any_matches(term));
    let operations = query.operations.wanted.iter().filter(|it| !it.is_ever_logged());
    (actions.map(|term| format!("action:{}", excerpt(term))))
        .chain(operations.map(|it| format!("operation:{}", it.name())))
        .collect()
}

/// Splits a phrase into terms, at whitespace outside double quotes.
pub fn split(phrase: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_gap = move |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && c.is_whitespace()
    };
    phrase.split(is_gap).filter(|term| !term.is_empty())
}

fn add<T>(terms: &mut Terms<T>, is_wanted: bool, value: T) {
    if is_wanted { &mut terms.wanted } else { &mut terms.unwanted }.push(value);
}

fn overlap(period: Period, other: Option<&Period>) -> Period {
    match other {
        Some(other) => Period {
            first: period.first.max(other.first.clone()),
            last: period.last.min(other.last.clone()),
        },
        None => period,
    }
}

fn period(text: &str) -> Option<Period> {
    let (earliest, latest) = (span("0000-01-01")?.0, span("9999-12-31")?.1);
    let tick = TimeDelta::milliseconds(1);
    let date = text.trim_start_matches(['<', '>', '=']);
    let (first, last) = match (text.strip_suffix(date)?, date.split_once("..")) {
        ("", Some((from, to))) => (span(from)?.0, span(to)?.1),
        ("", None) => span(date)?,
        (">=", None) => (span(date)?.0, latest),
        (">", None) => (span(date)?.1 + tick, latest),
        ("<=", None) => (earliest, span(date)?.1),
        ("<", None) => (earliest, span(date)?.0 - tick),
        _ => return None,
    };
    Some(Period {
        first: first.clamp(earliest, latest).into(),
        last: last.clamp(earliest, latest).into(),
    })
}

/// Returns the first and last millisecond of the UTC day, or of the second, that `text` names.
fn span(text: &str) -> Option<(DateTime<Utc>, DateTime<Utc>)> {
    // chrono alone would accept a year of any length, and a one-digit day.
    text.get(..10).filter(|day| day.find('-') == Some(4))?;
    let second = DateTime::parse_from_rfc3339(text)
        .map(|time| time.naive_utc())
        .or_else(|_| text.parse::<NaiveDateTime>());
    let (start, length) = match second {
        Ok(start) => (start, TimeDelta::seconds(1)),
        Err(_) => (text.parse::<NaiveDate>().ok()?.and_time(NaiveTime::MIN), TimeDelta::days(1)),
    };
    Some((start.and_utc(), start.and_utc() + length - TimeDelta::milliseconds(1)))
}
