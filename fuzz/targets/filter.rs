#![no_main]

use ghes_scim_fuzz::rules::{Findings, Mode, RuleLevels};
use ghes_scim_fuzz::scim::{ResourceType, filter};

libfuzzer_sys::fuzz_target!(|text: &str| {
    for resource in [ResourceType::User, ResourceType::Group] {
        let _ = filter::read(text, resource, &Findings::new(RuleLevels::new(Mode::Strict)));
    }
    if let Ok(parsed) = filter::parse_filter(text) {
        assert_eq!(filter::parse_filter(&parsed.to_string()), Ok(parsed));
    }
});
