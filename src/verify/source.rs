//! The source file, from which a connector learns of the company.

use std::io;
use std::path::Path;

use serde_json::{Value, json};

use super::company::{Company, SourceGroup, SourcePerson};
use super::expectations::{Expectations, KnownDifference};

/// Replaces the file at once, since a service may read it at any time.
pub fn write(path: &Path, company: &Company, expectations: &Expectations) -> io::Result<()> {
    let draft = path.with_extension("new");
    std::fs::write(&draft, format!("{:#}\n", to_json(company, expectations)))?;
    std::fs::rename(draft, path)
}

fn to_json(company: &Company, expectations: &Expectations) -> Value {
    let group = |group: &SourceGroup| {
        let members: Value = company.members_of(group).map(|it| it.id.as_str()).collect();
        json!({"id": group.id, "name": group.name, "members": members})
    };
    let mut groups = Vec::new();
    if expectations.has_groups {
        groups.extend(company.current_groups().map(group));
    }
    // Such a tool finds people through their groups, and some people are in no other.
    if expectations.accepts(KnownDifference::Groups) {
        let members: Value = company.employees().map(|it| it.id.as_str()).collect();
        groups.push(json!({"id": "g0", "name": "Everyone", "members": members}));
    }
    json!({
        "people": company.employees().map(person).collect::<Value>(),
        "groups": groups,
        "leavers": company.people.iter().filter(|it| it.has_left).map(person).collect::<Value>(),
    })
}

fn person(person: &SourcePerson) -> Value {
    json!({
        "id": person.id,
        "userName": person.user_name,
        "email": person.email,
        "displayName": person.display_name(),
        "givenName": person.given_name,
        "familyName": person.family_name,
        "admin": person.is_admin,
    })
}
