use std::collections::BTreeSet;

use super::catalog::{self, UNPROBED};
use crate::rules::Rule;

#[test]
fn each_rule_has_a_probe_or_a_reason() {
    let probes = catalog::all();
    let names: BTreeSet<&str> = probes.iter().map(|probe| probe.name).collect();
    assert_eq!(names.len(), probes.len(), "two probes have one name");
    // A note or a malformed URL is the client's own bug, so there is nothing to ask GHES.
    let is_about_ghes = |rule: &&Rule| !rule.is_note() && **rule != Rule::MalformedUrl;
    // `compare` sends no REST or GraphQL requests.
    let of_rest = [
        Rule::TeamOutsider,
        Rule::SuspendedMember,
        Rule::UnprovisionedMember,
        Rule::RestSchema,
        Rule::OtherPlatform,
    ];
    for rule in Rule::ALL.iter().filter(is_about_ghes).filter(|rule| !of_rest.contains(rule)) {
        let has_reason = UNPROBED.iter().any(|(unprobed, _)| unprobed == rule);
        assert_ne!(names.contains(rule.name()), has_reason, "{}", rule.name());
    }
}

/// Checks that each assumed or observed row in `docs/reference/fidelity.md` names its probes, names a rule
/// that has one, or says "no probe" and why.
#[test]
fn each_assumed_or_observed_behaviour_has_a_probe_or_a_reason() {
    let names: Vec<String> =
        catalog::all().iter().map(|probe| format!("`{}`", probe.name)).collect();
    let (_, page) =
        include_str!("../../docs/reference/fidelity.md").split_once("## Transport").unwrap();
    let evidence = page
        .lines()
        .filter_map(|line| Some((line, line.strip_suffix(" |")?.rsplit(" | ").next()?)));
    let doubtful: Vec<_> =
        evidence.filter(|(_, it)| it.contains("assumed") || it.contains("observed")).collect();
    assert!(!doubtful.is_empty());
    for (line, evidence) in doubtful {
        assert!(
            names.iter().any(|name| evidence.contains(name)) || evidence.contains("no probe: "),
            "{line}"
        );
    }
}

#[test]
fn no_probe_grants_an_administrators_role_or_leaves_its_prefix() {
    for step in catalog::all().iter().flat_map(|probe| probe.steps()).filter(|step| step.writes()) {
        let text = step.body.to_lowercase();
        assert!(!["owner", "billing", "admin"].iter().any(|role| text.contains(role)), "{text}");
        match step.method {
            "POST" => assert!(text.contains(r#""externalid":"$p-"#), "{text}"),
            _ => assert!(["Users/$ada", "Users/$ben", "Groups/$eng"].contains(&step.path.as_str())),
        }
        let names =
            [r#""username":""#, r#""username","value":""#].map(|key| text.split(key).skip(1));
        assert!(
            names.into_iter().flatten().all(|rest| rest.split('@').next().unwrap().contains("$p")),
            "{text}"
        );
    }
}
