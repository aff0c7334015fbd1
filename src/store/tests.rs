use std::time::Duration;

use super::db::sql::{Dialect, Sql, sql};
use super::queries::{group_members, lookups, resources};
use super::*;
use crate::base::paging::Window;
use crate::rules::Findings;
use crate::scim::query::ListQuery;
use crate::scim::{ResourceType, filter};

/// The steps of SQLite's plan that read a whole table.
async fn scans(store: &Store, statement: Sql) -> Vec<String> {
    let detail = |row: &mut db::sql::Row| {
        (0..3).try_for_each(|_| row.take::<i64>().map(drop))?;
        row.take::<String>()
    };
    let explain = sql!("EXPLAIN QUERY PLAN ").append(statement);
    let mut steps = store.read().await.unwrap().all(explain, detail).await.unwrap();
    steps.retain(|step| step.starts_with("SCAN"));
    steps
}

fn page(view: View, resource: ResourceType, text: Option<&str>) -> Sql {
    let filter = text.map(|text| filter::read(text, resource, &Findings::unchecked()).unwrap());
    view.select_page(
        &ListQuery { filter, window: Window { offset: 900, limit: 30 } },
        Dialect::Sqlite,
    )
}

/// The same is checked on Postgres by the integration tests.
#[tokio::test]
async fn documented_lookups_use_indexes_on_sqlite() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let users = |text: Option<&str>| page(View::User, ResourceType::User, text);
    let mut lookups = vec![group_members::select_candidates(1, &["a"])];
    for name in
        ["id", "externalId", "displayName", "userName", "emails", "emails[type eq 'work'].value"]
    {
        lookups.push(users(Some(&format!("{name} eq 'x'"))));
    }
    for name in ["id", "externalId", "displayName"] {
        lookups.push(page(View::Group, ResourceType::Group, Some(&format!("{name} eq 'x'"))));
    }
    for lookup in lookups {
        assert_eq!(scans(&store, lookup.clone()).await, [""; 0], "{lookup:?}");
    }
    assert_eq!(scans(&store, users(Some("userName co 'x'"))).await, ["SCAN u"]);

    // A batch reads through its own keys.
    for field in lookups::UNIQUE_FIELDS {
        let batch = lookups::select(field, ["a", "b"].into_iter(), Dialect::Sqlite);
        assert_eq!(scans(&store, batch).await, ["SCAN 2-ROW VALUES CLAUSE"]);
    }

    // A deep page reads through its own rows, and takes the last bookmark.
    let deep = resources::select_user_page(Window { offset: 900, limit: 30 }, Dialect::Sqlite);
    assert_eq!(scans(&store, deep).await, ["SCAN page", "SCAN b"]);
}

#[tokio::test]
async fn memory_keeps_its_data_through_idleness_and_a_failed_transaction() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let mut session = store.write().await.unwrap();
    session.clear();
    session.commit().await.unwrap();

    tokio::time::pause();
    tokio::time::sleep(Duration::from_secs(90 * 24 * 3600)).await;
    tokio::time::resume();
    let mut session = store.write().await.unwrap();
    session.queue(sql!("UPDATE instance SET seeded = 0"));
    assert!(session.rows(sql!("not SQL")).await.is_err());
    drop(session);

    assert!(!store.read().await.unwrap().is_new().await.unwrap());
}

#[tokio::test]
async fn the_schema_itself_refuses_duplicates_and_dangling_members() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let twin = "INSERT INTO accounts (id, kind, handle, handle_key, site_admin, created, modified) \
        VALUES (2, 'user', 'x', 'scim-admin', 0, '', '')";
    assert!(matches!(store.write().await.unwrap().rows(sql!(twin)).await, Err(Error::Duplicate)));
    let mut session = store.write().await.unwrap();
    session.add_members(1, &[1]);
    assert!(session.commit().await.unwrap_err().to_string().contains("FOREIGN KEY"));
}

const HARMLESS: &str = "UPDATE instance SET seeded = 1";
const REFUSED: &str = "UPDATE instance SET id = 2";

/// Three writers queue up, so that they share a commit. The second sends `middle` and gives up.
/// Returns the others' outcomes, and the actions that were stored.
async fn share_a_commit(
    end_of_first: &'static str,
    middle: &'static str,
) -> ([bool; 2], Vec<String>) {
    let directory = tempfile::tempdir().unwrap();
    let store =
        Store::open(&DatabaseUrl::File(directory.path().join("test.db")), None).await.unwrap();
    let event = |action| {
        sql!("INSERT INTO audit_events (created, action, details) VALUES ('', ?, '{}')", action)
    };
    let mut first = store.write().await.unwrap();
    first.queue(event("first"));
    first.send(None).await.unwrap();
    first.queue(sql!(end_of_first));
    let second = async {
        let mut session = store.write().await.unwrap();
        session.queue(event("second"));
        session.queue(sql!(middle));
        let _ = session.send(None).await;
    };
    let third = async {
        let mut session = store.write().await.unwrap();
        session.queue(event("third"));
        session.commit().await
    };
    let ((), third, first) = tokio::join!(biased; second, third, first.commit());
    let actions = sql!("SELECT action FROM audit_events ORDER BY id");
    (
        [first.is_ok(), third.is_ok()],
        store.read().await.unwrap().all(actions, |row| row.take()).await.unwrap(),
    )
}

#[tokio::test]
async fn a_writer_that_gives_up_undoes_only_its_own_part_of_a_shared_commit() {
    assert_eq!(
        share_a_commit(HARMLESS, "DELETE FROM audit_events").await,
        ([true, true], vec!["first".into(), "third".into()])
    );
}

#[tokio::test]
async fn a_failed_statement_fails_only_its_own_writer() {
    assert_eq!(
        share_a_commit(HARMLESS, REFUSED).await,
        ([true, true], vec!["first".into(), "third".into()])
    );
    assert_eq!(share_a_commit(REFUSED, HARMLESS).await, ([false, true], vec!["third".into()]));
}
