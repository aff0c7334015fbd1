//! What a sign-in leaves in the directory: an audit event, and a record that its assertion was
//! used.

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{TimeDelta, Utc};
use ring::digest::{SHA256, digest};

use crate::base::Timestamp;
use crate::directory::AuditedClient;
use crate::directory::Directory;
use crate::directory::audit::event::About;
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::{Action, UserRecord, new_id};
use crate::saml::{Assertion, RequestKey};
use crate::store::UserKey;

/// How long an expired assertion is remembered, in case a replica's clock is behind.
const CLOCK_MARGIN: TimeDelta = TimeDelta::hours(1);

pub enum SignInOutcome {
    SignedIn,
    /// Another request has signed in with this assertion first.
    Replayed,
    /// The user was renamed, suspended or deleted after they were matched, so the caller has to
    /// match the assertion again.
    UserChanged,
}

impl Directory {
    /// Returns the key that authenticates the ids of our SAML requests. It is made on first use.
    pub async fn request_key(&self) -> Result<RequestKey> {
        if let Some(key) = self.store.read().await?.request_key().await? {
            return Ok(RequestKey::new(&key));
        }
        let mut tx = self.store.write().await?;
        let key = tx.request_key().await?.unwrap_or_else(new_id);
        tx.set_request_key(&key).await?;
        tx.commit().await?;
        Ok(RequestKey::new(&key))
    }

    /// Returns true if somebody has signed in with this assertion.
    pub async fn has_used(&self, assertion: &Assertion) -> Result<bool> {
        Ok(self.store.read().await?.is_assertion_used(&id_hash(assertion)).await?)
    }

    /// Signs in the user whom the assertion was matched with, and marks the assertion as used.
    pub async fn sign_in(
        &self,
        assertion: &Assertion,
        matched: &UserRecord,
    ) -> Result<SignInOutcome> {
        let id_hash = id_hash(assertion);
        let mut change = Change::begin(&self.store, &AuditedClient::default()).await?;
        if change.tx.is_assertion_used(&id_hash).await? {
            return Ok(SignInOutcome::Replayed);
        }
        let still_matches = |UserRecord { user, .. }: &UserRecord| {
            user.active
                && user.user_name == matched.user.user_name
                && user.external_id == matched.user.external_id
        };
        let Some(record) = change.tx.user(UserKey::Id(&matched.id)).await?.filter(still_matches)
        else {
            return Ok(SignInOutcome::UserChanged);
        };

        let expires = assertion.end().and_then(Timestamp::checked);
        let cutoff = (Utc::now() - CLOCK_MARGIN).into();
        change.tx.use_assertion(&id_hash, expires.as_ref(), &cutoff).await?;
        let about = [
            About::user(&record),
            About::Actor((&record).into()),
            About::Field("issuer", assertion.issuer.as_deref().unwrap_or_default()),
            About::Field("external_identity_nameid", assertion.name_id().unwrap_or_default()),
        ];
        change.log(Action::BusinessSsoResponse, &about).await?;
        change.commit().await?;
        Ok(SignInOutcome::SignedIn)
    }
}

/// Hashes the assertion's ID, which may be longer than an index allows.
fn id_hash(assertion: &Assertion) -> String {
    BASE64_STANDARD.encode(digest(&SHA256, assertion.id.as_bytes()))
}
