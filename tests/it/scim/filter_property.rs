//! Random filters, evaluated by the server in SQL and here on the JSON that it serves.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::*;

on_both_databases!(sql_agrees_with_a_simple_evaluator);

const WORDS: &[&str] =
    &["a", "A", "ab", "Ab", "b", "é", "É", "aé", "%", "_", "a'b", "a\\b", "?", "z😀", ""];
const OPERATORS: &[&str] = &["eq", "ne", "co", "sw", "ew", "gt", "ge", "lt", "le"];
const ATTRIBUTES: &[&str] = &[
    "id",
    "externalId",
    "userName",
    "displayName",
    "name.givenName",
    "name.familyName",
    "emails.type",
    "roles.value",
    "roles.display",
    "groups.display",
];

#[derive(Clone, Debug)]
enum Filter {
    Present(&'static str),
    Compare(&'static str, &'static str, Value),
    Within(&'static str, Box<Filter>),
    Not(Box<Filter>),
    And(Box<Filter>, Box<Filter>),
    Or(Box<Filter>, Box<Filter>),
}

impl Filter {
    fn text(&self) -> String {
        match self {
            Self::Present(path) => format!("{path} pr"),
            Self::Compare(path, operator, value) => format!("{path} {operator} {value}"),
            Self::Within(path, inner) => format!("{path}[{}]", inner.text()),
            Self::Not(inner) => format!("not ({})", inner.text()),
            // Without parentheses of its own, so that precedence is tested too.
            Self::And(a, b) => format!("{} and {}", a.text(), b.text()),
            Self::Or(a, b) => format!("({} or {})", a.text(), b.text()),
        }
    }

    fn holds(&self, resource: &Value) -> bool {
        match self {
            Self::Present(path) => {
                values(resource, path).iter().any(|value| !value.is_null() && *value != "")
            }
            Self::Compare(path, operator, wanted) => {
                values(resource, path).iter().any(|value| compare(path, value, operator, wanted))
            }
            Self::Within(path, inner) => resource[path]
                .as_array()
                .is_some_and(|list| list.iter().any(|item| inner.holds(item))),
            Self::Not(inner) => !inner.holds(resource),
            Self::And(a, b) => a.holds(resource) && b.holds(resource),
            Self::Or(a, b) => a.holds(resource) || b.holds(resource),
        }
    }
}

fn values<'a>(resource: &'a Value, path: &str) -> Vec<&'a Value> {
    match path.split_once('.') {
        Some(("name", sub)) => vec![&resource["name"][sub]],
        Some((list, sub)) => {
            resource[list].as_array().into_iter().flatten().map(|item| &item[sub]).collect()
        }
        None => vec![&resource[path]],
    }
}

fn compare(path: &str, value: &Value, operator: &str, wanted: &Value) -> bool {
    let key = |text: &str| {
        if matches!(path, "id" | "externalId") { text.to_owned() } else { text.to_lowercase() }
    };
    match (operator, value.as_str().map(key).zip(wanted.as_str().map(key))) {
        ("ne", _) => !compare(path, value, "eq", wanted),
        (_, None) => value == wanted,
        ("eq", Some((a, b))) => a == b,
        ("co", Some((a, b))) => a.contains(&b),
        ("sw", Some((a, b))) => a.starts_with(&b),
        ("ew", Some((a, b))) => a.ends_with(&b),
        ("gt", Some((a, b))) => a > b,
        ("ge", Some((a, b))) => a >= b,
        ("lt", Some((a, b))) => a < b,
        (_, Some((a, b))) => a <= b,
    }
}

fn leaf(attributes: &'static [&'static str], flag: &'static str) -> impl Strategy<Value = Filter> {
    prop_oneof![
        1 => select(attributes).prop_map(Filter::Present),
        6 => (select(attributes), select(OPERATORS), select(WORDS)).prop_map(|(path, op, word)| Filter::Compare(path, op, json!(word))),
        1 => (select(&OPERATORS[..2]), any::<bool>()).prop_map(move |(op, value)| Filter::Compare(flag, op, json!(value))),
    ]
}

fn combined(leaf: impl Strategy<Value = Filter> + 'static) -> impl Strategy<Value = Filter> {
    leaf.prop_recursive(3, 8, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            inner.clone().prop_map(Filter::Not),
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Filter::And(a, b)),
            (inner.clone(), inner).prop_map(|(a, b)| Filter::Or(a, b)),
        ]
    })
}

fn directory() -> Value {
    // The steps share no factor with the number of words plus one, so the attributes vary apart.
    let word = |n: usize, step: usize| WORDS.get(n * step % (WORDS.len() + 1));
    let users = (0..32).map(|n| {
        let roles = (0..n % 3).map(|k| json!({"value": word(n + k, 3).unwrap_or(&"x"), "display": word(n + k, 7), "primary": (k == 0).then_some(n % 2 == 0)}));
        json!({
            "userName": format!("{}\\u{n}", word(n, 1).unwrap_or(&"")),
            "id": format!("{}{n}", ["a", "A", "b"][n % 3]),
            "externalId": word(n, 1).filter(|_| n < 16),
            "active": n % 5 != 0,
            "displayName": word(n, 5),
            "name": {"givenName": word(n, 9), "familyName": word(n + 1, 11)},
            "emails": (0..n % 4).map(|k| json!({"value": "a@example.com", "type": word(n + k, 13)})).collect::<Value>(),
            "roles": roles.collect::<Value>(),
        })
    });
    let groups = json!([{"displayName": "Ab", "members": ["a0", "A1", "b2"]}, {"displayName": "É", "members": ["b2", "a3"]}]);
    json!({"users": users.collect::<Value>(), "groups": groups})
}

fn sql_agrees_with_a_simple_evaluator(database: &Database) {
    let server = database.start(&["--mode", "lenient"]);
    server.import(directory());
    let users = server.read("Users?count=100")["Resources"].take();
    let within = combined(leaf(&["value", "display"], "primary"))
        .prop_map(|inner| Filter::Within("roles", Box::new(inner)));
    let filters = combined(prop_oneof![4 => leaf(ATTRIBUTES, "active"), 1 => within]);
    let outcome = seeded_runner(600).run(&filters, |filter| {
        let expected: Value =
            users.as_array().unwrap().iter().filter(|user| filter.holds(user)).cloned().collect();
        let found = server.listed(&(filtered("Users", &filter.text()) + "&count=100"), "id");
        prop_assert_eq!(found, pluck(&expected, "id"), "{}", filter.text());
        Ok(())
    });
    outcome.unwrap();
}
