//! The explanation of a failure: what is wrong, which requests matter, why, and how to get past it.

mod cause;
mod flags;
mod requests;

use super::outcome::{Failure, FailureReason};
use super::playthrough::Playthrough;
use super::step_record::Symptom;
use crate::base::text::one_line;
use crate::emulator::journal::FindingCount;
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
        requests: requests::lines(record, &played.findings, diagnosis.request)
            .iter()
            .map(clean)
            .collect(),
        output: record.last_run.last_lines(redactor),
        likely_cause: clean(&format!("{} {}", diagnosis.seen, diagnosis.advice)).trim().into(),
        flags: flags::to_get_past(played).iter().map(clean).collect(),
        reason: FailureReason { symptom, advice: diagnosis.advice },
    }
}

/// Returns the failure for the rules that a provider breaks everywhere, if there are any.
pub fn of_dialect(findings: &[FindingCount]) -> Option<Failure> {
    const ADVICE: &str = "A provider's administrator can change only its mappings and settings, so the rest is for its vendor.";
    let rule = findings.first()?.example.rule;
    let step = "The provider sends its requests".to_owned();
    Some(Failure {
        step: 1,
        steps: vec![step.clone()],
        step_description: step,
        problems: Vec::new(),
        findings: findings.iter().cloned().map(Into::into).collect(),
        requests: Vec::new(),
        output: Vec::new(),
        likely_cause: format!("This is how the provider writes its requests. {ADVICE}"),
        flags: flags::to_allow(findings),
        reason: FailureReason { symptom: Symptom::Rule(rule), advice: ADVICE },
    })
}
