//! The explanation of a failure: what is wrong, which requests matter, why, and how to get past it.

mod cause;
mod flags;
mod requests;

use super::outcome::{Failure, FailureReason};
use super::playthrough::Playthrough;
use super::step_record::Symptom;
use crate::base::text::one_line;
use crate::emulator::journal::redact::Redactor;

pub use cause::Culprit;

pub fn failure(
    played: &Playthrough,
    symptom: Symptom,
    culprit: Option<Culprit>,
    redactor: &Redactor,
) -> Failure {
    let clean = |text: &String| one_line(&redactor.text(text));
    let record = played.record_to_show();
    let diagnosis = cause::diagnose(played, symptom, culprit);
    let steps: Vec<String> = played.steps.iter().map(|step| step.what.clone()).collect();
    Failure {
        step: record.number,
        step_description: steps.get(record.number - 1).cloned().unwrap_or_default(),
        steps,
        problems: record.problems().iter().map(clean).collect(),
        findings: played.findings.iter().cloned().map(Into::into).collect(),
        requests: requests::lines(record, diagnosis.request).iter().map(clean).collect(),
        output: record.last_run.last_lines(redactor),
        likely_cause: clean(&format!("{} {}", diagnosis.seen, diagnosis.advice)).trim().into(),
        flags: flags::to_get_past(played).iter().map(clean).collect(),
        reason: FailureReason { symptom, advice: diagnosis.advice },
    }
}
