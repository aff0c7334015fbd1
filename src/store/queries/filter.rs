//! SCIM filters as SQL. The table aliases are `u` for users, `g` for groups, and `e` for emails and
//! roles.

use crate::scim::ResourceType::{self, Group, User};
use crate::scim::filter::{Collection, Condition, Field, Operator, Scalar};
use crate::store::db::sql::{Dialect, Sql, sql};

/// Translates a condition. A comparison with a missing value gives NULL, which `WHERE`, `AND` and
/// `OR` treat as false.
pub fn to_sql(condition: &Condition, resource: ResourceType, dialect: Dialect) -> Sql {
    let nested = |inner| to_sql(inner, resource, dialect);
    let body = match condition {
        Condition::Constant(answer) => sql!(if *answer { "1 = 1" } else { "1 = 0" }),
        Condition::Present(field @ (Field::Active | Field::Primary)) => {
            sql!(column(*field, resource)).push(" IS NOT NULL")
        }
        Condition::Present(field) => sql!(column(*field, resource)).push(" <> ''"),
        Condition::Compare(field, _, Scalar::Bool(flag)) => {
            sql!(column(*field, resource), *flag).push(" = ?")
        }
        Condition::Compare(field, operator, Scalar::Text(text)) => {
            compare(column(*field, resource), *operator, field.key(text), dialect)
        }
        Condition::Any(collection, inner) => any(*collection, nested(inner), dialect),
        Condition::And(terms) => Sql::join(terms.iter().map(nested), " AND "),
        Condition::Or(terms) => Sql::join(terms.iter().map(nested), " OR "),
        Condition::Not(inner) => nested(inner).push(" IS NOT TRUE"),
    };
    sql!("(").append(body).push(")")
}

/// Compares a text column with `key`. It avoids `LIKE`, which ignores case only on SQLite, and
/// treats `%` and `_` as wildcards.
pub fn compare(column: &'static str, operator: Operator, key: String, dialect: Dialect) -> Sql {
    let length = key.chars().count() as i64;
    let infix = |symbol| sql!(column).push(symbol);
    let comparison = match operator {
        Operator::Co | Operator::Sw | Operator::Ew if key.is_empty() => {
            return infix(" IS NOT NULL");
        }
        Operator::Co => sql!(dialect.pick("instr(", "strpos(")).push(column).push(", ?) > 0"),
        Operator::Sw => sql!("substr(", length).push(column).push(", 1, CAST(? AS INTEGER)) = ?"),
        Operator::Ew => sql!(dialect.pick("substr(", "right("), dialect.pick(-length, length))
            .push(column)
            .push(", CAST(? AS INTEGER)) = ?"),
        Operator::Eq => infix(" = ?"),
        Operator::Ne => infix(" <> ?"),
        Operator::Gt => infix(" > ?"),
        Operator::Ge => infix(" >= ?"),
        Operator::Lt => infix(" < ?"),
        Operator::Le => infix(" <= ?"),
    };
    comparison.bind(key)
}

/// Tests whether any element of a collection matches `inner`. SQLite gets `IN` and Postgres gets
/// `EXISTS`, because each uses the email index only with that form.
fn any(collection: Collection, inner: Sql, dialect: Dialect) -> Sql {
    let (outer, link, source) = match collection {
        Collection::Emails => {
            ("u.seq", "e.user_seq", " FROM user_elements e WHERE e.list = 'emails' AND ")
        }
        Collection::Roles => {
            ("u.seq", "e.user_seq", " FROM user_elements e WHERE e.list = 'roles' AND ")
        }
        Collection::Groups => (
            "u.active = 1 AND u.seq",
            "m.user_seq",
            " FROM memberships m JOIN external_groups g ON g.seq = m.group_seq WHERE ",
        ),
        Collection::Members => (
            "g.seq",
            "m.group_seq",
            " FROM memberships m JOIN users u ON u.seq = m.user_seq WHERE u.active = 1 AND ",
        ),
    };
    match dialect {
        Dialect::Sqlite => sql!(outer).push(" IN (SELECT ").push(link).push(source).append(inner),
        Dialect::Postgres => sql!("EXISTS (SELECT 1")
            .push(source)
            .append(inner)
            .push(" AND ")
            .push(outer)
            .push(" = ")
            .push(link),
    }
    .push(")")
}

pub fn column(field: Field, resource: ResourceType) -> &'static str {
    match (field, resource) {
        (Field::Id, User) | (Field::ReferenceId, Group) => "u.id",
        (Field::Id, Group) | (Field::ReferenceId, User) => "g.id",
        (Field::DisplayName, User) | (Field::ReferenceDisplay, Group) => "u.display_name_key",
        (Field::DisplayName, Group) | (Field::ReferenceDisplay, User) => "g.display_name_key",
        (Field::ExternalId, User) => "u.external_id",
        (Field::ExternalId, Group) => "g.external_id",
        (Field::Created, User) => "u.created",
        (Field::Created, Group) => "g.created",
        (Field::LastModified, User) => "u.modified",
        (Field::LastModified, Group) => "g.modified",
        (Field::UserName, _) => "u.user_name_key",
        (Field::Active, _) => "u.active",
        (Field::FormattedName, _) => "u.formatted_name_key",
        (Field::GivenName, _) => "u.given_name_key",
        (Field::FamilyName, _) => "u.family_name_key",
        (Field::MiddleName, _) => "u.middle_name_key",
        (Field::Value, _) => "e.value_key",
        (Field::Type, _) => "e.type_key",
        (Field::Display, _) => "e.display_key",
        (Field::Primary, _) => "e.is_primary",
    }
}
