#![no_main]

use ghes_scim_fuzz::graphql::{CheckedQuery, MAX_ERRORS, QueryRequest, Schemas};
use ghes_scim_fuzz::model::Platform;
use ghes_scim_fuzz::rules::Findings;

// A query that gets around the limits shows as a timeout, or as a lack of memory.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (variables, text) = input.split_once('\n').unwrap_or(("", input));
    let request = QueryRequest {
        text: text.into(),
        operation_name: None,
        variables: serde_json::from_str(variables).unwrap_or_default(),
    };
    let platform = if input.len().is_multiple_of(2) {
        Platform::DEFAULT
    } else {
        Platform::cloud("octo".into())
    };
    let schemas = Schemas::of(&platform).unwrap();
    let checked = CheckedQuery::check(request, schemas, &Findings::unchecked(), |fields, _| {
        assert!(fields.len() <= 5000);
        assert!(fields.iter().all(|it| it.field.response_key().len() <= 100));
        Vec::new()
    });
    match checked {
        Ok(query) => assert!(query.node_count <= 500_000),
        Err(errors) => assert!((1..=MAX_ERRORS).contains(&errors.len())),
    }
});
