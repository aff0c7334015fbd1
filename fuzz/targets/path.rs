#![no_main]

use ghes_scim_fuzz::rules::Findings;
use ghes_scim_fuzz::scim::filter::{Collection, parse_path, resolve_element_filter};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(path) = parse_path(text) else { return };
    assert_eq!(
        parse_path(&path.attribute.to_string()).map(|plain| plain.attribute),
        Ok(path.attribute)
    );
    let findings = &Findings::unchecked();
    if let Some(Ok(condition)) = path
        .filter
        .map(|filter| resolve_element_filter(&filter, Collection::Roles, "path", findings))
    {
        assert_ne!(condition.matches(&|_| None), condition.negated().matches(&|_| None));
    }
});
