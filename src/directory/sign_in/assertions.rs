//! What a sign-in leaves in the directory: an audit event, and the memory of its assertion.

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::{TimeDelta, Utc};
use ring::digest::{SHA256, digest};

use crate::base::Timestamp;
use crate::directory::audit::event::About;
use crate::directory::error::Result;
use crate::directory::instance::Directory;
use crate::model::{SIGN_IN_ACTION, UserRecord, new_id};
use crate::saml::{Assertion, RequestKey};

/// How long an expired assertion is remembered, in case a replica's clock is behind.
const MARGIN: TimeDelta = TimeDelta::hours(1);

impl Directory {
    pub async fn request_key(&self) -> Result<RequestKey> {
        if let Some(key) = self.store.read().await?.request_key().await? {
            return Ok(RequestKey::new(&key));
        }
        let mut session = self.store.write().await?;
        session.set_request_key(new_id());
        let key = session.request_key().await?.unwrap_or_default();
        session.commit().await?;
        Ok(RequestKey::new(&key))
    }

    pub async fn has_used(&self, assertion: &Assertion) -> Result<bool> {
        Ok(self.store.read().await?.is_assertion_used(&id_hash(assertion)).await?)
    }

    /// False if another request has signed in with this assertion first.
    pub async fn sign_in(&self, assertion: &Assertion, record: &UserRecord) -> Result<bool> {
        let (mut change, id_hash) = (self.change().await?, id_hash(assertion));
        if change.session.is_assertion_used(&id_hash).await? {
            return Ok(false);
        }
        let expires = assertion.end().and_then(Timestamp::checked);
        change.session.use_assertion(&id_hash, expires.as_ref(), &(Utc::now() - MARGIN).into());
        let about = [
            About::from(record),
            About::Actor(record.into()),
            About::Field("operation_type", "authentication"),
            About::Field("issuer", assertion.issuer.as_deref().unwrap_or_default()),
            About::Field("external_identity_nameid", assertion.name_id().unwrap_or_default()),
        ];
        change.log(SIGN_IN_ACTION, &about)?;
        change.commit().await.map(|()| true)
    }
}

/// An ID may be longer than an index allows.
fn id_hash(assertion: &Assertion) -> String {
    BASE64_STANDARD.encode(digest(&SHA256, assertion.id.as_bytes()))
}
