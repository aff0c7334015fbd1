//! What one sign-in has to know of the others.

use crate::base::Timestamp;
use crate::store::db::session::Session;
use crate::store::db::sql::sql;
use crate::store::error::Result;

impl Session {
    pub async fn request_key(&mut self) -> Result<Option<String>> {
        self.one(sql!("SELECT request_key FROM instance"), |row| row.take()).await
    }

    /// Unless there is one.
    pub fn set_request_key(&mut self, key: String) {
        self.queue(sql!("UPDATE instance SET request_key = ? WHERE request_key IS NULL", key));
    }

    pub async fn is_assertion_used(&mut self, id_hash: &str) -> Result<bool> {
        let statement = sql!("SELECT count(*) FROM used_assertions WHERE id_hash = ?", id_hash);
        Ok(self.number(statement).await? > 0)
    }

    /// Also forgets those that expired before `cutoff`.
    pub fn use_assertion(
        &mut self,
        id_hash: &str,
        expires: Option<&Timestamp>,
        cutoff: &Timestamp,
    ) {
        self.queue(sql!("DELETE FROM used_assertions WHERE expires < ?", cutoff));
        self.queue(sql!(
            "INSERT INTO used_assertions (id_hash, expires) VALUES (?, ?)",
            id_hash,
            expires
        ));
    }
}
