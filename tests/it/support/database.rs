//! An empty database for each test.

use std::sync::LazyLock;

use sqlx::{AssertSqlSafe, Connection, Row};
use tempfile::TempDir;

use super::postgres::Cluster;
use super::programs::{POSTGRES_URL_VARIABLE, postgres_url};
use super::{Launch, Server};

static SHARED: LazyLock<Option<(String, Option<Cluster>)>> =
    LazyLock::new(|| match postgres_url() {
        Some(url) => Some((url, None)),
        None => Cluster::new("-F -N 300").map(|cluster| (cluster.url(), Some(cluster))),
    });

pub struct Database {
    pub url: String,
    directory: Option<TempDir>,
    schema: Option<String>,
}

impl Database {
    pub fn sqlite() -> Self {
        let directory = tempfile::tempdir().unwrap();
        let url = format!("sqlite://{}", directory.path().join("test.db").display());
        Self { url, directory: Some(directory), schema: None }
    }

    /// Creates a schema for one test on the shared Postgres server.
    pub fn postgres() -> Option<Self> {
        let (server, _) = SHARED.as_ref().or_else(Self::skip_postgres)?;
        let schema = format!("test_{}", uuid::Uuid::new_v4().simple());
        let separator = if server.contains('?') { '&' } else { '?' };
        let url = format!("{server}{separator}options=-c%20search_path%3D{schema}");
        let database = Self { url, directory: None, schema: Some(schema.clone()) };
        database.sql(&format!("CREATE SCHEMA {schema}"));
        Some(database)
    }

    pub fn skip_postgres<T>() -> Option<T> {
        super::skip("Postgres", &format!("install Postgres, or set {POSTGRES_URL_VARIABLE}"))
    }

    /// Wraps a Postgres database that the test has set up itself.
    pub fn at(url: &str) -> Self {
        Self { url: url.to_owned(), directory: None, schema: None }
    }

    /// Runs `work` while a Postgres transaction that has run `statement` stays open.
    pub fn while_holding<T>(&self, statement: &str, work: impl FnOnce() -> T) -> T {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let mut connection = runtime.block_on(sqlx::PgConnection::connect(&self.url)).unwrap();
        runtime
            .block_on(
                sqlx::raw_sql(AssertSqlSafe(format!("BEGIN; {statement}")))
                    .execute(&mut connection),
            )
            .unwrap();
        let outcome = work();
        runtime.block_on(connection.close()).unwrap();
        outcome
    }

    /// Runs `work` while another process holds the database's write lock.
    pub fn while_locked<T>(&self, work: impl FnOnce() -> T) -> T {
        if !self.is_sqlite() {
            return self.while_holding("LOCK TABLE instance IN EXCLUSIVE MODE", work);
        }
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let mut connection = runtime.block_on(sqlx::SqliteConnection::connect(&self.url)).unwrap();
        runtime.block_on(sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut connection)).unwrap();
        let outcome = work();
        runtime.block_on(connection.close()).unwrap();
        outcome
    }

    /// Returns the text that is meant for this kind of database.
    pub fn pick<'a>(&self, sqlite: &'a str, postgres: &'a str) -> &'a str {
        if self.is_sqlite() { sqlite } else { postgres }
    }

    pub fn is_sqlite(&self) -> bool {
        self.directory.is_some()
    }

    pub fn launch(&self, arguments: &[&str]) -> Launch {
        Launch::on(&self.url).args(arguments)
    }

    pub fn start(&self, arguments: &[&str]) -> Server {
        self.launch(arguments).start()
    }

    /// Runs statements behind the server's back, and returns the first column, which must be text.
    pub fn sql(&self, statements: &str) -> Vec<String> {
        let statements = sqlx::raw_sql(AssertSqlSafe(statements));
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(
            async {
                if self.is_sqlite() {
                    let mut connection =
                        sqlx::SqliteConnection::connect(&format!("{}?mode=rwc", self.url))
                            .await
                            .unwrap();
                    let rows = statements.fetch_all(&mut connection).await.unwrap();
                    let texts = rows.iter().map(|row| row.get(0)).collect();
                    connection.close().await.unwrap();
                    texts
                } else {
                    let mut connection = sqlx::PgConnection::connect(&self.url).await.unwrap();
                    statements
                        .fetch_all(&mut connection)
                        .await
                        .unwrap()
                        .iter()
                        .map(|row| row.get(0))
                        .collect()
                }
            },
        )
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some(schema) = self.schema.as_ref().filter(|_| !std::thread::panicking()) {
            self.sql(&format!("DROP SCHEMA {schema} CASCADE"));
        }
    }
}
