//! Resolution of a parsed [`Filter`] into a typed [`Condition`].

use super::condition::{Collection, Condition, Field, Scalar};
use super::support::check_spelling;
use super::syntax::{AttrPath, Filter, Literal, Operator};
use crate::base::Timestamp;
use crate::base::text::{excerpt, fold, parse_bool};
use crate::rules::{Findings, Reason, Refusal, Rule};
use crate::scim::schema::ResourceType;

const NAME_PARTS: [Field; 4] =
    [Field::FormattedName, Field::GivenName, Field::FamilyName, Field::MiddleName];

pub fn resolve_filter(
    filter: &Filter,
    resource: ResourceType,
    findings: &Findings,
) -> Result<Condition, Refusal> {
    FilterResolver { resource, location: "filter", findings }.filter(filter, Scope::Resource)
}

/// Resolves the filter between the brackets of a PATCH path.
pub fn resolve_element_filter(
    filter: &Filter,
    collection: Collection,
    location: &str,
    findings: &Findings,
) -> Result<Condition, Refusal> {
    let resource = match collection {
        Collection::Members => ResourceType::Group,
        _ => ResourceType::User,
    };
    let resolver = FilterResolver { resource, location, findings };
    resolver.check_names(filter, Scope::Element(collection), false)?;
    resolver.filter(filter, Scope::Element(collection))
}

/// The namespace in which an attribute name is looked up: the resource itself, or the attribute
/// before a bracket or a dot.
#[derive(Clone, Copy)]
enum Scope {
    Resource,
    Name,
    Meta,
    Element(Collection),
    Unknown,
}

/// What an attribute name refers to.
#[derive(Clone, Copy)]
enum ResolvedAttribute {
    Field(Field),
    /// A value that is the same for every resource of a type.
    Fixed(&'static str),
    Complex(Scope),
    /// An attribute that the server lacks. RFC 7644 treats it as one without a value.
    Unknown,
}

struct FilterResolver<'a> {
    resource: ResourceType,
    location: &'a str,
    findings: &'a Findings,
}

impl FilterResolver<'_> {
    fn filter(&self, filter: &Filter, scope: Scope) -> Result<Condition, Refusal> {
        let all = |terms: &[Filter]| -> Result<Vec<_>, _> {
            terms.iter().map(|term| self.filter(term, scope)).collect()
        };
        match filter {
            Filter::And(terms) => all(terms).map(Condition::And),
            Filter::Or(terms) => all(terms).map(Condition::Or),
            Filter::Not(inner) => self.filter(inner, scope).map(Condition::negated),
            Filter::Parenthesised(inner) => self.filter(inner, scope),
            Filter::Within(path, inner) => {
                let scope = self.target(path, scope).0.inner_scope();
                Ok(inside(scope, self.filter(inner, scope)?))
            }
            Filter::Present(path) => Ok(self.present(path, scope)),
            Filter::Compare(path, Operator::Ne, value) if value.is_null() => {
                Ok(self.present(path, scope))
            }
            Filter::Compare(path, Operator::Eq, value) if value.is_null() => {
                Ok(self.present(path, scope).negated())
            }
            Filter::Compare(path, operator, value) => {
                let (target, parent) = match self.target(path, scope) {
                    (ResolvedAttribute::Complex(list @ Scope::Element(_)), _) => {
                        (self.lookup("value", list), list)
                    }
                    other => other,
                };
                let condition = match operator {
                    Operator::Ne => self.compare(path, target, Operator::Eq, value)?.negated(),
                    _ => self.compare(path, target, *operator, value)?,
                };
                Ok(inside(parent, condition))
            }
        }
    }

    /// Reports unknown attributes in a PATCH path's filter. An unknown attribute has no value, so a
    /// negated test of it would select every element. That case is refused.
    fn check_names(&self, filter: &Filter, scope: Scope, is_negated: bool) -> Result<(), Refusal> {
        let (path, holds_when_absent) = match filter {
            Filter::And(terms) | Filter::Or(terms) => {
                return terms.iter().try_for_each(|term| self.check_names(term, scope, is_negated));
            }
            Filter::Not(inner) => return self.check_names(inner, scope, !is_negated),
            Filter::Parenthesised(inner) => return self.check_names(inner, scope, is_negated),
            Filter::Present(path) | Filter::Within(path, _) => (path, false),
            Filter::Compare(path, Operator::Eq, value) => (path, value.is_null()),
            Filter::Compare(path, operator, value) => {
                (path, *operator == Operator::Ne && !value.is_null())
            }
        };
        if !matches!(self.target(path, scope).0, ResolvedAttribute::Unknown) {
            check_spelling(path, self.location, self.findings);
            return Ok(());
        }
        let problem =
            format!("selects by {}, which GHES does not store", excerpt(&path.to_string()));
        if holds_when_absent != is_negated {
            return Err(Reason::InvalidPath.because(format!("{} {problem}.", self.location)));
        }
        self.findings.record(Rule::UnknownAttribute, self.location, problem);
        Ok(())
    }

    fn present(&self, path: &AttrPath, scope: Scope) -> Condition {
        let (target, parent) = self.target(path, scope);
        let condition = match target {
            ResolvedAttribute::Field(field) => Condition::Present(field),
            ResolvedAttribute::Complex(Scope::Name) => {
                Condition::Or(NAME_PARTS.map(Condition::Present).into())
            }
            ResolvedAttribute::Complex(scope) => inside(scope, Condition::Constant(true)),
            ResolvedAttribute::Fixed(_) => Condition::Constant(true),
            ResolvedAttribute::Unknown => Condition::Constant(false),
        };
        inside(parent, condition)
    }

    fn compare(
        &self,
        path: &AttrPath,
        target: ResolvedAttribute,
        operator: Operator,
        value: &Literal,
    ) -> Result<Condition, Refusal> {
        let location = self.location;
        let invalid = |why: &str| {
            let attribute = excerpt(&path.to_string());
            Reason::InvalidFilter.because(format!("{location} compares {attribute}, {why}."))
        };
        let field = match target {
            ResolvedAttribute::Field(field) => field,
            ResolvedAttribute::Fixed(text) => {
                return Ok(Condition::Constant(operator.compare(&fold(text), &fold(value.text()))));
            }
            ResolvedAttribute::Complex(_) => return Err(invalid("which needs a sub-attribute")),
            ResolvedAttribute::Unknown => return Ok(Condition::Constant(false)),
        };
        if let Field::Active | Field::Primary = field {
            let flag = if operator == Operator::Eq { parse_bool(value.text()) } else { None };
            return flag
                .map(|flag| Condition::Compare(field, operator, Scalar::Bool(flag)))
                .ok_or_else(|| invalid("which takes only eq or ne with true or false"));
        }
        if let Literal::Bare(_) = value {
            self.findings.record(Rule::UnquotedFilterValue, location, "has a value without quotes");
        }
        let is_time = matches!(field, Field::Created | Field::LastModified);
        if is_time && !matches!(operator, Operator::Co | Operator::Sw | Operator::Ew) {
            let time = Timestamp::try_from(value.text().to_owned())
                .map_err(|why| invalid(&why.to_string()))?;
            return Ok(Condition::text(field, operator, time.as_str()));
        }
        Ok(Condition::text(field, operator, value.text()))
    }

    /// Looks up `path`. Also returns the scope of its parent attribute, which is the resource if
    /// the path has no dot.
    fn target(&self, path: &AttrPath, scope: Scope) -> (ResolvedAttribute, Scope) {
        match path.within(self.resource) {
            Some((name, None)) => (self.lookup(&name, scope), Scope::Resource),
            Some((name, Some(sub))) => {
                let parent = self.lookup(&name, scope).inner_scope();
                (self.lookup(&sub, parent), parent)
            }
            None => (ResolvedAttribute::Unknown, Scope::Resource),
        }
    }

    fn lookup(&self, name: &str, scope: Scope) -> ResolvedAttribute {
        use Collection::{Emails, Groups, Members, Roles};
        let user = self.resource == ResourceType::User;
        let list = |collection| ResolvedAttribute::Complex(Scope::Element(collection));
        ResolvedAttribute::Field(match (scope, name) {
            (Scope::Resource, "id") => Field::Id,
            (Scope::Resource, "externalid") => Field::ExternalId,
            (Scope::Resource, "displayname") => Field::DisplayName,
            (Scope::Resource, "username") if user => Field::UserName,
            (Scope::Resource, "active") if user => Field::Active,
            (Scope::Resource, "name") if user => return ResolvedAttribute::Complex(Scope::Name),
            (Scope::Resource, "emails") if user => return list(Emails),
            (Scope::Resource, "roles") if user => return list(Roles),
            (Scope::Resource, "groups") if user => return list(Groups),
            (Scope::Resource, "members") if !user => return list(Members),
            (Scope::Resource, "meta") => return ResolvedAttribute::Complex(Scope::Meta),
            (Scope::Resource, "schemas") => return ResolvedAttribute::Fixed(self.resource.urn()),
            (Scope::Meta, "resourcetype") => return ResolvedAttribute::Fixed(self.resource.name()),
            (Scope::Meta, "created") => Field::Created,
            (Scope::Meta, "lastmodified") => Field::LastModified,
            (Scope::Name, "formatted") => Field::FormattedName,
            (Scope::Name, "givenname") => Field::GivenName,
            (Scope::Name, "familyname") => Field::FamilyName,
            (Scope::Name, "middlename") => Field::MiddleName,
            (Scope::Element(Emails | Roles), "value") => Field::Value,
            (Scope::Element(Emails | Roles), "type") => Field::Type,
            (Scope::Element(Emails | Roles), "primary") => Field::Primary,
            (Scope::Element(Roles), "display") => Field::Display,
            (Scope::Element(Groups | Members), "value") => Field::ReferenceId,
            (Scope::Element(Groups | Members), "display") => Field::ReferenceDisplay,
            _ => return ResolvedAttribute::Unknown,
        })
    }
}

impl ResolvedAttribute {
    fn inner_scope(self) -> Scope {
        match self {
            Self::Complex(scope) => scope,
            _ => Scope::Unknown,
        }
    }
}

/// Wraps `condition` in `Any` if `scope` is a list's element.
fn inside(scope: Scope, condition: Condition) -> Condition {
    match scope {
        Scope::Element(collection) => Condition::Any(collection, Box::new(condition)),
        _ => condition,
    }
}
