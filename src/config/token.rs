//! This module defines access tokens. [`Token`] has no `Debug` or `Display`, so that it cannot be
//! logged by accident.

use std::str::FromStr;
use std::sync::Arc;

use rand::distr::{Alphanumeric, SampleString};
use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

use super::error::SettingError;

pub const ADMIN_SCOPE: &str = "admin:enterprise";
pub const SCIM_SCOPE: &str = "scim:enterprise";

pub struct Token {
    secret: String,
    hash: Digest,
    pub scopes: Vec<String>,
}

impl Token {
    /// Returns a random admin token.
    pub fn random() -> Self {
        Self::random_with_scope(ADMIN_SCOPE)
    }

    pub fn random_with_scope(scope: &str) -> Self {
        let secret = format!("ghp_{}", Alphanumeric.sample_string(&mut rand::rng(), 36));
        Self::new(&secret, vec![scope.into()])
    }

    fn new(secret: &str, scopes: Vec<String>) -> Self {
        Self { secret: secret.to_owned(), hash: digest(&SHA256, secret.as_bytes()), scopes }
    }

    pub fn hash(secret: &str) -> Vec<u8> {
        digest(&SHA256, secret.as_bytes()).as_ref().to_vec()
    }

    pub fn secret(&self) -> &str {
        &self.secret
    }

    /// Returns true for a classic personal access token, going by its prefix.
    pub fn is_classic(&self) -> bool {
        !self.secret.starts_with("github_pat_") && !self.is_of_app()
    }

    /// Returns true for a GitHub App's token, going by its prefix.
    pub fn is_of_app(&self) -> bool {
        ["ghs_", "ghu_"].iter().any(|prefix| self.secret.starts_with(prefix))
    }

    pub fn is_admin(&self) -> bool {
        self.is_classic() && self.has_scope(ADMIN_SCOPE)
    }

    pub fn has_scope(&self, scope: &str) -> bool {
        self.scopes.iter().any(|own| own == scope)
    }

    /// Returns the index of the token that a client presented. It compares the hashes of all tokens
    /// in constant time, so that timing reveals neither a token's content nor its length.
    pub fn find(tokens: &[Arc<Self>], presented: &[u8]) -> Option<usize> {
        let hash = digest(&SHA256, presented);
        let is_match = |token: &Self| bool::from(token.hash.as_ref().ct_eq(hash.as_ref()));
        tokens
            .iter()
            .enumerate()
            .fold(None, |found, (index, token)| is_match(token).then_some(index).or(found))
    }
}

impl FromStr for Token {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (secret, scopes) = text.rsplit_once('=').unwrap_or((text, ADMIN_SCOPE));
        if secret.is_empty() || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(SettingError::Token);
        }
        let is_scope = |scope: &str| {
            !scope.is_empty()
                && scope.chars().all(|c| c.is_ascii_lowercase() || matches!(c, ':' | '_'))
        };
        if !scopes.split(',').all(is_scope) {
            return Err(SettingError::Scopes);
        }
        Ok(Self::new(secret, scopes.split(',').map(Into::into).collect()))
    }
}
