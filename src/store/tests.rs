use std::task::Poll;
use std::time::Duration;

use super::db::sql::{Dialect, Sql, sql};
use super::queries::{group_members, lookups, resources};
use super::*;
use crate::base::paging::Window;
use crate::rules::Findings;
use crate::scim::query::ListQuery;
use crate::scim::{ResourceType, filter};

/// Returns the steps of SQLite's query plan that scan a whole table.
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

/// The integration tests check the same on Postgres.
#[tokio::test]
async fn documented_lookups_use_indexes_on_sqlite() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let users = |text: Option<&str>| page(View::User, ResourceType::User, text);
    let mut lookups = vec![group_members::select_named_users(1, &["a"])];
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

    // A batched lookup scans only its own list of keys.
    for field in lookups::UNIQUE_FIELDS {
        let batch = lookups::select(field, ["a", "b"].into_iter(), Dialect::Sqlite);
        assert_eq!(scans(&store, batch).await, ["SCAN 2-ROW VALUES CLAUSE"]);
    }

    // A deep page scans only for the last bookmark.
    let deep = resources::select_user_page(Window { offset: 900, limit: 30 }, Dialect::Sqlite);
    assert_eq!(scans(&store, deep).await, ["SCAN b"]);
}

#[tokio::test]
async fn memory_keeps_its_data_through_idleness_and_a_failed_transaction() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let mut tx = store.write().await.unwrap();
    tx.clear().await.unwrap();
    tx.commit().await.unwrap();

    tokio::time::pause();
    tokio::time::sleep(Duration::from_secs(90 * 24 * 3600)).await;
    tokio::time::resume();
    let mut tx = store.write().await.unwrap();
    tx.execute(sql!("UPDATE instance SET seeded = 0")).await.unwrap();
    assert!(tx.execute(sql!("not SQL")).await.is_err());
    assert!(tx.commit().await.is_err());

    assert!(!store.read().await.unwrap().is_new().await.unwrap());
}

#[tokio::test]
async fn the_schema_itself_refuses_duplicates_and_dangling_members() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let duplicate = "INSERT INTO accounts (id, kind, handle, handle_key, site_admin, created, modified) \
        VALUES (2, 'user', 'x', 'scim-admin', 0, '', '')";
    let outcome = store.write().await.unwrap().execute(sql!(duplicate)).await;
    assert!(matches!(outcome, Err(Error::Duplicate)));
    let error = store.write().await.unwrap().add_members(1, &[1]).await.unwrap_err();
    assert!(error.to_string().contains("FOREIGN KEY"));
}

/// Stores two events in one transaction.
async fn write_pair(store: &Store) {
    let event = "INSERT INTO audit_events (created, action, details) VALUES ('', 'a', '{}')";
    let mut tx = store.write().await.unwrap();
    tx.execute(sql!(event)).await.unwrap();
    tx.execute(sql!(event)).await.unwrap();
    tx.commit().await.unwrap();
}

#[tokio::test]
async fn a_write_that_is_cancelled_at_any_point_is_whole_or_absent() {
    let directory = tempfile::tempdir().unwrap();
    for url in [DatabaseUrl::Memory, DatabaseUrl::File(directory.path().join("test.db"))] {
        let store = Store::open(&url, None).await.unwrap();
        let mut stored = 0;
        let mut rolled_back = 0;
        // Each round polls the write once more before dropping it, until it finishes.
        for steps in 1.. {
            let mut write = Box::pin(write_pair(&store));
            let mut polls = 0;
            let is_finished = std::future::poll_fn(|context| {
                polls += 1;
                match write.as_mut().poll(context) {
                    Poll::Pending if polls < steps => Poll::Pending,
                    outcome => Poll::Ready(outcome.is_ready()),
                }
            })
            .await;
            drop(write);

            write_pair(&store).await;
            let count = sql!("SELECT count(*) FROM audit_events");
            let added = store.read().await.unwrap().number(count).await.unwrap() - stored;
            assert!(
                added == 4 || (added == 2 && !is_finished),
                "{added} events after {steps} steps"
            );
            stored += added;
            rolled_back += i32::from(added == 2);
            if is_finished {
                break;
            }
        }
        assert!(rolled_back > 0);
    }
}

#[tokio::test]
async fn a_writer_waits_for_its_turn_however_long_that_takes() {
    let store = Store::open(&DatabaseUrl::Memory, None).await.unwrap();
    let first = store.write().await.unwrap();
    let long_change = async {
        tokio::time::pause();
        tokio::time::sleep(Duration::from_secs(3600)).await;
        tokio::time::resume();
        first.commit().await
    };
    let (second, first) = tokio::join!(store.write(), long_change);
    assert!(first.is_ok() && second.is_ok());
}
