//! Searching the audit log.
//!
//! The search plans the query itself, because neither database finds a good plan for "any of these
//! values, ordered by id". It picks the most selective index, reads one page from it for each
//! wanted value, and merges the pages. On a log of a million events, one plain statement sorts or
//! scans much of the log for a page, and takes hundreds of milliseconds where this takes a few.

use std::ops::RangeInclusive;

use super::filter;
use crate::base::Timestamp;
use crate::base::paging::Window;
use crate::model::{
    Action, AuditEvent, AuditQuery, HistoryOf, OperationType, Period, Terms, is_in_category,
};
use crate::scim::filter::Operator;
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Row, Sql, sql};
use crate::store::error::Result;

/// The only event whose actor is the user. That of every other is the account that owns the tokens.
const SIGN_IN_ACTION: &str = Action::BusinessSsoResponse.name();

impl<T> Terms<T> {
    fn allows(&self, matches: impl Fn(&T) -> bool) -> bool {
        (self.wanted.is_empty() || self.wanted.iter().any(&matches))
            && !self.unwanted.iter().any(matches)
    }

    fn to_sql(&self, test: impl Fn(&T) -> Sql) -> Sql {
        let any = |terms: &[T]| {
            sql!(" AND (").append(Sql::join(terms.iter().map(&test), " OR ")).push(")")
        };
        let wanted = (!self.wanted.is_empty()).then(|| any(&self.wanted));
        let unwanted =
            (!self.unwanted.is_empty()).then(|| any(&self.unwanted).push(" IS NOT TRUE"));
        Sql::join(wanted.into_iter().chain(unwanted), "")
    }
}

impl AuditQuery {
    fn order(&self) -> &'static str {
        if self.oldest_first { " ORDER BY id" } else { " ORDER BY id DESC" }
    }

    /// Returns all the terms as SQL conditions. Each column is wrapped in an expression, so that
    /// the database cannot prefer its index to the one that we picked.
    fn conditions(&self, actions: Option<&[String]>, dialect: Dialect) -> Sql {
        let column = |name| sql!(dialect.pick("+", "")).push(name).push(dialect.pick("", " || ''"));
        let is = |name| move |value: &String| column(name).append(sql!(" = ?", value.as_str()));
        let within = |period: &Period| {
            column("created").append(sql!(" BETWEEN ? AND ?", &period.first, &period.last))
        };
        let actions = Terms { wanted: actions.unwrap_or_default().to_vec(), unwanted: Vec::new() };
        let by_actor =
            |actor: &Option<String>| match actor {
                None => column("action").append(sql!(" <> ?", SIGN_IN_ACTION)),
                Some(login) => column("action")
                    .append(sql!(" = ? AND ", SIGN_IN_ACTION))
                    .append(is("user_key")(login)),
            };
        let by_operation =
            |operation: &OperationType| is_of_type(*operation, column("action"), dialect);
        let subjects = Terms { wanted: self.subjects.clone(), unwanted: Vec::new() };
        (self.users.to_sql(is("user_key")))
            .append(subjects.to_sql(|it| is_about(it, dialect)))
            .append(self.operations.to_sql(by_operation))
            .append(self.actors.to_sql(by_actor))
            .append(self.organizations.to_sql(is("org_key")))
            .append(self.periods.to_sql(within))
            .append(actions.to_sql(is("action")))
    }

    /// Picks the index that narrows this search most. Returns its columns before `id`, and the keys
    /// to look up in it.
    fn best_index<'a>(
        &'a self,
        actions: Option<&'a [String]>,
    ) -> Option<(&'static [&'static str], Vec<Vec<&'a str>>)> {
        let each = |values: &'a [String]| values.iter().map(|value| vec![value.as_str()]).collect();
        if !self.users.wanted.is_empty() {
            return Some((&["user_key"], each(&self.users.wanted)));
        }
        let actors = self.actors.wanted.iter().map(|actor| Some(vec![actor.as_deref()?]));
        if let Some(people) = actors.collect::<Option<Vec<_>>>().filter(|people| !people.is_empty())
        {
            return Some((&["user_key"], people));
        }
        let organizations = &self.organizations.wanted;
        let actions = actions?;
        if !(1..=MAX_INDEX_SCANS).contains(&(organizations.len() * actions.len())) {
            return Some((&["action"], each(actions)));
        }
        let pairs = organizations
            .iter()
            .flat_map(|login| actions.iter().map(move |action| vec![login.as_str(), action]));
        Some((&["org_key", "action"], pairs.collect()))
    }
}

/// How many events of a period are read in the first, quick attempt to find its ids.
const PERIOD_SCAN_LIMIT: i64 = 10_000;
/// A search with more pairs of organization and action than this uses the index by action.
const MAX_INDEX_SCANS: usize = 100;
pub(super) const COLUMNS: &str = "SELECT id, created, action, details FROM audit_events WHERE ";
/// Lists the distinct actions, with one index lookup for each and no scan.
const DISTINCT_ACTIONS: &str = "WITH RECURSIVE found (action) AS (SELECT min(action) FROM audit_events UNION ALL \
    SELECT (SELECT min(e.action) FROM audit_events e WHERE e.action > found.action) FROM found WHERE action IS NOT NULL) \
    SELECT action FROM found WHERE action IS NOT NULL";

impl Session {
    pub async fn events(&mut self, query: &AuditQuery, window: Window) -> Result<Vec<AuditEvent>> {
        let actions = self.actions_for(query).await?;
        let Some(ids) = self.ids_for(query).await? else {
            return Ok(Vec::new());
        };
        if actions.as_ref().is_some_and(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let dialect = self.dialect;
        let order = query.order();
        let rest = query.conditions(actions.as_deref(), dialect);
        let Some((columns, keys)) = query.best_index(actions.as_deref()) else {
            let statement = sql!(COLUMNS).append(between(&ids)).append(rest);
            return self.all(statement.push(order).window(window), read).await;
        };
        let pages = keys.iter().map(|key| {
            let page = page_of_index(columns, key, &ids, rest.clone(), query, dialect);
            sql!("SELECT id FROM (")
                .append(page.limit(window.offset + window.limit))
                .push(") AS page")
        });
        let merged = Sql::join(pages, " UNION ").push(order).window(window);
        self.all(sql!(COLUMNS).push("id IN (").append(merged).push(")").push(order), read).await
    }

    /// Returns the stored actions that match the query, or `None` if it filters by neither action
    /// nor organization. The index by organization needs the actions as part of its key.
    async fn actions_for(&mut self, query: &AuditQuery) -> Result<Option<Vec<String>>> {
        let terms = &query.actions;
        if terms.wanted.is_empty()
            && terms.unwanted.is_empty()
            && query.organizations.wanted.is_empty()
        {
            return Ok(None);
        }
        let mut actions: Vec<String> = self.all(sql!(DISTINCT_ACTIONS), |row| row.take()).await?;
        actions.retain(|action| terms.allows(|term| is_in_category(action, term)));
        Ok(Some(actions))
    }

    /// Returns a range of ids that includes every matching event, or `None` if none can match.
    async fn ids_for(&mut self, query: &AuditQuery) -> Result<Option<RangeInclusive<i64>>> {
        let (mut min_id, mut max_id) = match query.after {
            Some(id) if query.oldest_first => (id.saturating_add(1), i64::MAX),
            Some(id) => (0, id.saturating_sub(1)),
            None => (0, i64::MAX),
        };
        if !query.users.wanted.is_empty() {
            return Ok(Some(min_id..=max_id));
        }
        let periods = query.periods.wanted.iter();
        let first = periods.clone().map(|period| &period.first).min();
        if let Some((first, last)) = first.zip(periods.map(|period| &period.last).max()) {
            let mut span = self.span_of(first, last, PERIOD_SCAN_LIMIT).await?;
            if span.is_some_and(|(.., count)| count == PERIOD_SCAN_LIMIT) {
                // Finding the ids of a long period is slow. It is not needed if the first event
                // that the search reads is already in the period.
                let start = sql!("SELECT created FROM audit_events WHERE ")
                    .append(between(&(min_id..=max_id)));
                let start =
                    self.optional(start.push(query.order()).push(" LIMIT 1"), Row::time).await?;
                if start.is_none_or(|start| (first..=last).contains(&&start)) {
                    return Ok(Some(min_id..=max_id));
                }
                span = self.span_of(first, last, i64::MAX).await?;
            }
            let Some((first, last, _)) = span else { return Ok(None) };
            (min_id, max_id) = (min_id.max(first), max_id.min(last));
        }
        Ok(Some(min_id..=max_id))
    }

    /// Returns the lowest id, the highest id and the count of the first `limit` events in a period.
    async fn span_of(
        &mut self,
        first: &Timestamp,
        last: &Timestamp,
        limit: i64,
    ) -> Result<Option<(i64, i64, i64)>> {
        let events = sql!(
            "SELECT id FROM audit_events WHERE created BETWEEN ? AND ? ORDER BY created",
            first,
            last
        );
        let statement =
            sql!("SELECT min(id), max(id), count(*) FROM (").append(events.limit(limit));
        let read = |row: &mut Row| Ok((row.take()?, row.take()?, row.take()?));
        self.optional(statement.push(") AS period HAVING count(*) > 0"), read).await
    }
}

/// Builds a query for the ids of the events that have `key` in `columns` and also match `rest`.
fn page_of_index(
    columns: &[&'static str],
    key: &[&str],
    ids: &RangeInclusive<i64>,
    rest: Sql,
    query: &AuditQuery,
    dialect: Dialect,
) -> Sql {
    let select = sql!("SELECT id FROM audit_events WHERE ");
    let mut pairs = columns.iter().copied().zip(key.iter().copied());
    let equal = |select: Sql, (column, value)| {
        select.push(" AND ").push(column).append(sql!(" = ?", value))
    };
    match pairs.next_back() {
        // Given `column = ?`, Postgres may scan the whole table in id order. A range that is
        // ordered by `(column, id)` makes it use the index, since only the index has that order.
        Some((column, value)) if dialect == Dialect::Postgres => {
            let bound = |test, id: &i64| {
                sql!(" AND (").push(column).push(", id)").append(sql!(test, value, *id))
            };
            let select = pairs
                .fold(select.push(column).append(sql!(" BETWEEN ? AND ?", value, value)), equal);
            let select = select
                .append(bound(" >= (?, ?)", ids.start()))
                .append(bound(" <= (?, ?)", ids.end()));
            let direction = if query.oldest_first { "" } else { " DESC" };
            select
                .append(rest)
                .push(" ORDER BY ")
                .push(column)
                .push(direction)
                .push(", id")
                .push(direction)
        }
        last => pairs
            .chain(last)
            .fold(select.append(between(ids)), equal)
            .append(rest)
            .push(query.order()),
    }
}

/// Builds the condition that [`Action::operation`] gives `operation` for an event. `action` is its column.
fn is_of_type(operation: OperationType, action: Sql, dialect: Dialect) -> Sql {
    let has_method = |method| {
        filter::compare("details", Operator::Co, format!(r#""request_method":"{method}""#), dialect)
    };
    let is_failed_read = (action.clone().push(" IN ").list(Action::FAILURES.map(Action::name)))
        .push(" AND (")
        .append(Sql::join(OperationType::READ_METHODS.map(has_method), " OR "))
        .push(")");
    match operation {
        OperationType::Access => is_failed_read,
        _ if !operation.is_ever_logged() => sql!("1 = 0"),
        _ => (action.push(" IN ").list(operation.actions().map(Action::name)))
            .push(" AND NOT (")
            .append(is_failed_read)
            .push(")"),
    }
}

/// Goes by ids, which a rename does not change, and which nobody else gets later.
fn is_about(subject: &HistoryOf, dialect: Dialect) -> Sql {
    // A quote inside a value is escaped, so these texts can only be an event's own fields.
    let mut fields = Vec::new();
    match subject {
        HistoryOf::Group(id) => fields.push(format!(r#""scim_group_id":"{id}""#)),
        HistoryOf::Person { account_id, scim_id } => {
            fields.extend(scim_id.iter().map(|id| format!(r#""scim_user_id":"{id}""#)));
            for end in [',', '}'] {
                fields.extend(account_id.map(|id| format!(r#""user_id":{id}{end}"#)));
            }
        }
    }
    let has = |field| filter::compare("details", Operator::Co, field, dialect);
    Sql::join(fields.into_iter().map(has).chain([sql!("1 = 0")]), " OR ")
}

fn between(ids: &RangeInclusive<i64>) -> Sql {
    sql!("id BETWEEN ? AND ?", *ids.start(), *ids.end())
}

pub(super) fn read(row: &mut Row) -> Result<AuditEvent> {
    Ok(AuditEvent {
        id: row.take()?,
        created: row.time()?,
        action: row.take()?,
        details: serde_json::from_str(row.text()?)?,
    })
}
