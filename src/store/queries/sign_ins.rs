//! What replicas share about SAML sign-ins: the key of our requests, and the used assertions.

use crate::base::Timestamp;
use crate::store::db::session::Session;
use crate::store::db::sql::sql;
use crate::store::db::transaction::Transaction;
use crate::store::error::Result;

impl Session {
    pub async fn request_key(&mut self) -> Result<Option<String>> {
        self.one(sql!("SELECT request_key FROM instance"), |row| row.take()).await
    }

    pub async fn is_assertion_used(&mut self, id_hash: &str) -> Result<bool> {
        let statement = sql!("SELECT count(*) FROM used_assertions WHERE id_hash = ?", id_hash);
        Ok(self.number(statement).await? > 0)
    }
}

impl Transaction {
    pub async fn set_request_key(&mut self, key: &str) -> Result<()> {
        self.execute(sql!("UPDATE instance SET request_key = ?", key)).await
    }

    /// Records that an assertion was used, and forgets those that expired before `cutoff`.
    pub async fn use_assertion(
        &mut self,
        id_hash: &str,
        expires: Option<&Timestamp>,
        cutoff: &Timestamp,
    ) -> Result<()> {
        self.execute(sql!("DELETE FROM used_assertions WHERE expires < ?", cutoff)).await?;
        let insert = "INSERT INTO used_assertions (id_hash, expires) VALUES (?, ?)";
        self.execute(sql!(insert, id_hash, expires)).await
    }
}
