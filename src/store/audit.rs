//! The audit log.

use serde_json::{Map, Value};

use super::error::Result;
use super::session::Session;
use super::sql::{BATCH, Sql, args, sql};
use crate::base::Timestamp;
use crate::base::paging::Window;

pub struct AuditEvent {
    pub id: i64,
    pub created: Timestamp,
    pub action: String,
    pub details: Map<String, Value>,
}

pub struct AuditQuery {
    /// Actions such as `user.suspend`, or categories such as `user`. Empty means all.
    pub actions: Vec<String>,
    pub excluded_actions: Vec<String>,
    pub oldest_first: bool,
    /// Only events that come after this one in the order asked for.
    pub after: Option<i64>,
    pub window: Window,
}

impl Session {
    /// Each event is an action and a JSON object.
    pub async fn insert_events(
        &mut self,
        now: &Timestamp,
        events: Vec<(&'static str, String)>,
    ) -> Result<()> {
        let rows =
            events.into_iter().map(|(action, details)| args![now, action, details]).collect();
        self.insert(sql!("INSERT INTO audit_events (created, action, details)"), rows).await
    }

    /// The first few events after `id` that are older than `cutoff`.
    pub async fn expired_events(&mut self, cutoff: &Timestamp, id: i64) -> Result<Vec<i64>> {
        let statement = sql!(
            "SELECT id FROM audit_events WHERE id > ? AND created < ? ORDER BY id",
            id,
            cutoff
        );
        self.all(statement.limit(BATCH as i64), |row| row.take()).await
    }

    /// The time is tested again, since after a reset the ids may be those of new events.
    pub fn delete_expired_events(&mut self, cutoff: &Timestamp, ids: &[i64]) {
        self.queue(
            sql!("DELETE FROM audit_events WHERE created < ? AND id IN ", cutoff)
                .list(ids.iter().copied()),
        );
    }

    pub async fn events(&mut self, query: &AuditQuery) -> Result<Vec<AuditEvent>> {
        let mut statement =
            sql!("SELECT id, created, action, details FROM audit_events WHERE 1 = 1");
        for (keyword, actions) in
            [(" AND (", &query.actions), (" AND NOT (", &query.excluded_actions)]
        {
            if !actions.is_empty() {
                let any = Sql::join(actions.iter().map(|name| is_action(name)), " OR ");
                statement = statement.push(keyword).append(any).push(")");
            }
        }
        let (beyond, order) = match query.oldest_first {
            true => (" AND id > ?", " ORDER BY id"),
            false => (" AND id < ?", " ORDER BY id DESC"),
        };
        if let Some(id) = query.after {
            statement = statement.append(sql!(beyond, id));
        }
        self.all(statement.push(order).window(query.window), |row| {
            Ok(AuditEvent {
                id: row.take()?,
                created: row.time()?,
                action: row.take()?,
                details: serde_json::from_str(&row.take::<String>()?)?,
            })
        })
        .await
    }
}

/// A slash is the character after the dot, so the range holds exactly the category's actions.
fn is_action(name: &str) -> Sql {
    sql!("action = ? OR (action > ? AND action < ?)", name, format!("{name}."), format!("{name}/"))
}
