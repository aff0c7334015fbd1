use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::parse::SyntaxError;
use super::syntax::{AttrPath, Literal};
use super::*;
use crate::base::testing::seeded;
use crate::rules::{Findings, Reason};
use crate::scim::schema::{ResourceType, USER_URN};

fn attr_path() -> impl Strategy<Value = AttrPath> {
    let name = || {
        select(&["userName", "emails", "value", "a-b_1", "$ref", "nota", "order", "pr"][..])
            .prop_map(String::from)
    };
    (option::of(Just(USER_URN.to_owned())), name(), option::of(name()))
        .prop_map(|(schema, name, sub)| AttrPath { schema, name, sub })
}

fn comparison() -> impl Strategy<Value = Filter> {
    let literal = prop_oneof![
        "[^\0]{0,8}".prop_map(Literal::Quoted),
        "true|null|-?[0-9]{1,3}|[a-z@.]{1,6}".prop_map(Literal::Bare)
    ];
    prop_oneof![
        attr_path().prop_map(Filter::Present),
        (attr_path(), select(&Operator::ALL[..]), literal)
            .prop_map(|(path, op, value)| Filter::Compare(path, op, value)),
    ]
}

/// Generates trees in the shape that the parser produces: an `or` of `and`s of terms.
fn expression(leaf: impl Strategy<Value = Filter> + 'static) -> impl Strategy<Value = Filter> {
    fn chain(
        term: impl Strategy<Value = Filter>,
        join: fn(Vec<Filter>) -> Filter,
    ) -> impl Strategy<Value = Filter> {
        vec(term, 1..3)
            .prop_map(move |mut terms| if terms.len() == 1 { terms.remove(0) } else { join(terms) })
    }
    let term = leaf.prop_recursive(2, 6, 3, |term| {
        (chain(chain(term, Filter::And), Filter::Or), any::<bool>()).prop_map(|(inner, negate)| {
            if negate {
                Filter::Not(Box::new(inner))
            } else {
                Filter::Parenthesised(Box::new(inner))
            }
        })
    });
    chain(chain(term, Filter::And), Filter::Or)
}

fn filter() -> impl Strategy<Value = Filter> {
    let within = (attr_path(), expression(comparison()))
        .prop_map(|(path, inner)| Filter::Within(AttrPath { sub: None, ..path }, Box::new(inner)));
    expression(prop_oneof![9 => comparison(), 1 => within])
}

fn near_misses() -> impl Strategy<Value = String> {
    let pieces = [
        "(", ")", "[", "]", "\"", "'", "\\", ".", ":", " ", " eq ", " pr", " and ", " or ", "not",
        "emails", "meta", "value", "null", "é", "\u{2003}", "\0",
    ];
    prop_oneof![vec(select(pieces.to_vec()), 0..14).prop_map(|pieces| pieces.concat()), ".{0,20}"]
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_printed_filter_parses_back(filter in filter()) {
        let text = filter.to_string();
        prop_assume!(text.len() <= crate::scim::limits::FILTER_BYTES);
        prop_assert_eq!(parse_filter(&text), Ok(filter));
    }

    #[test]
    fn any_text_is_read_or_refused_as_a_filter(text in near_misses()) {
        if let Err(error) = read(&text, ResourceType::User, &Findings::unchecked()) {
            prop_assert_eq!(error.reason, Reason::InvalidFilter);
        }
    }

    #[test]
    fn any_text_is_read_or_refused_as_a_path(text in near_misses()) {
        match parse_path(&text) {
            Ok(path) => prop_assert!(text.contains(&path.attribute.name)),
Err(SyntaxError::Expected { position, .. }) => prop_assert!(position <= text.chars().count() + 1),
            Err(cause) => prop_assert_eq!(cause, SyntaxError::Nul),
        }
    }
}

#[test]
fn and_binds_tighter_than_or() {
    let present =
        |name: &str| Filter::Present(AttrPath { schema: None, name: name.into(), sub: None });
    let expected = Filter::Or(vec![present("a"), Filter::And(vec![present("b"), present("c")])]);
    assert_eq!(parse_filter("a pr OR b pr And c pr"), Ok(expected));
}

#[test]
fn a_comparison_after_brackets_joins_the_inner_filter() {
    let parsed = parse_filter("emails[type eq 'a' or type eq 'b'].value eq 'c'").unwrap();
    assert_eq!(parsed.to_string(), r#"emails[(type eq "a" or type eq "b") and value eq "c"]"#);
}
