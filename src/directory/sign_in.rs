//! How GHES would match a SAML assertion to an identity. No SAML is spoken.

use serde::{Deserialize, Serialize};

use super::error::Result;
use super::instance::{Directory, Idp};
use crate::rules::Reason;
use crate::store::UserKey;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields, expecting = "an object with a nameId")]
pub struct Assertion {
    name_id: Option<String>,
    object_id: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct SignIn {
    allowed: bool,
    login: Option<String>,
    matched_by: Option<&'static str>,
    reason: Option<&'static str>,
}

impl Directory {
    pub async fn sign_in(&self, assertion: &Assertion) -> Result<SignIn> {
        let (name_id, object_id) = (assertion.name_id.as_deref(), assertion.object_id.as_deref());
        if name_id.or(object_id).is_none() {
            return Err(Reason::InvalidValue.because("nameId is required.").into());
        }
        let keys = [
            ("externalId", object_id.filter(|_| self.idp == Idp::Entra).map(UserKey::ExternalId)),
            ("userName", name_id.map(UserKey::UserName)),
        ];
        let mut session = self.store.read().await?;
        for (matched_by, key) in keys {
            if let Some(key) = key
                && let Some(record) = session.user(key).await?
            {
                return Ok(SignIn {
                    allowed: record.user.active,
                    login: Some(record.account.login().to_owned()),
                    matched_by: Some(matched_by),
                    reason: (!record.user.active).then_some("suspended"),
                });
            }
        }
        Ok(SignIn {
            allowed: false,
            login: None,
            matched_by: None,
            reason: Some("not provisioned"),
        })
    }
}
