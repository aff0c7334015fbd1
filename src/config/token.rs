//! Access tokens. [`Token`] has no `Debug` or `Display`, so that it cannot be logged by accident.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use rand::distr::{Alphanumeric, SampleString};
use ring::digest::{Digest, SHA256, digest};
use subtle::ConstantTimeEq;

use super::error::SettingError;
use crate::model::Platform;

pub const ADMIN_SCOPE: &str = "admin:enterprise";
const SCIM_SCOPE: &str = "scim:enterprise";

/// A token of this length cannot be guessed from its hash.
const UNGUESSABLE_LENGTH: usize = 20;

pub struct Token {
    secret: String,
    hash: Digest,
    pub scopes: Vec<String>,
}

/// What a token is, going by its prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    Classic,
    FineGrained,
    /// A GitHub App acts for a user.
    AppUser,
    /// A GitHub App acts for itself.
    Installation,
}

impl Token {
    /// Returns a random token that reaches every route of the platform.
    pub fn random(platform: &Platform) -> Self {
        Self::random_with_scopes(platform.admin_scopes)
    }

    /// Returns a random token with the narrowest scope that the platform accepts for SCIM.
    pub fn random_for_scim(platform: &Platform) -> Self {
        Self::random_with_scopes(&[if platform.has_scim_scope { SCIM_SCOPE } else { ADMIN_SCOPE }])
    }

    fn random_with_scopes(scopes: &[&str]) -> Self {
        let secret = format!("ghp_{}", Alphanumeric.sample_string(&mut rand::rng(), 36));
        Self::new(&secret, scopes.iter().map(ToString::to_string).collect())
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

    pub fn kind(&self) -> TokenKind {
        match self.secret.split_once('_') {
            Some(("ghs", _)) => TokenKind::Installation,
            Some(("ghu", _)) => TokenKind::AppUser,
            _ if self.secret.starts_with("github_pat_") => TokenKind::FineGrained,
            _ => TokenKind::Classic,
        }
    }

    pub fn is_classic(&self) -> bool {
        self.kind() == TokenKind::Classic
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

    /// Returns the `hashed_token` of audit events. A short token has none, because anybody who reads
    /// the audit log could find it by trying words.
    pub fn audited_hash(&self) -> Option<String> {
        (self.secret.len() >= UNGUESSABLE_LENGTH).then(|| BASE64_STANDARD.encode(self.hash))
    }

    /// Reads `TOKEN` or `TOKEN=SCOPE,…`. Without scopes, the token reaches every route of the platform.
    pub fn parse(text: &str, platform: &Platform) -> Result<Self, SettingError> {
        let admin_scopes = platform.admin_scopes.join(",");
        let (secret, scopes) = text.rsplit_once('=').unwrap_or((text, &admin_scopes));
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
