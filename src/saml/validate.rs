//! Validation of a SAML response, except for matching it to a user. All checks run even if the
//! signature is invalid, so that one attempt shows every problem. A failure's message starts with
//! GitHub's own wording where there is one.

use chrono::{DateTime, Utc};
use url::Url;

use super::assertion::{Assertion, TimeLimit};
use super::check::Check;
use super::provider::IdentityProvider;
use super::response::SamlResponse;
use super::service::{RequestKey, ServiceProvider};
use crate::base::Timestamp;
use crate::base::text::{quote, quote_long, quote_some};

const SUCCESS: &str = "urn:oasis:names:tc:SAML:2.0:status:Success";

pub struct ValidationContext<'a> {
    pub service: &'a ServiceProvider,
    pub provider: &'a IdentityProvider,
    pub now: DateTime<Utc>,
    pub delivery: Delivery<'a>,
}

/// How a response reached the server.
#[derive(Clone, Copy)]
pub enum Delivery<'a> {
    /// A browser posted it to sign in.
    Posted { key: &'a RequestKey, is_replayed: bool },
    /// An administrator pasted it, and may have captured it on its way to another server.
    Pasted,
}

impl SamlResponse {
    /// Returns true if one of its addresses has another scheme, host or port than this server.
    pub fn is_for_other_server(&self, service: &ServiceProvider) -> bool {
        let origin = |url: &str| Url::parse(url).ok().filter(Url::has_host).map(|it| it.origin());
        let audiences = self.assertion.iter().flat_map(|it| it.restrictions.iter().flatten());
        let confirmations = self.assertion.iter().flat_map(|it| &it.confirmations);
        let addresses =
            audiences.chain(confirmations.flat_map(|it| &it.recipient)).chain(&self.destination);
        addresses.filter_map(|url| origin(url)).any(|it| Some(it) != origin(&service.acs_url))
    }

    /// Runs every check, and returns the results in the order in which they are shown.
    pub fn checks(&self, context: &ValidationContext) -> Vec<Check> {
        let of_assertion =
            |name, check: fn(&Assertion, &ValidationContext) -> Result<String, String>| match &self
                .assertion
            {
                Some(assertion) => Check::new(name, check(assertion, context)),
                None => Check::skipped(name, NO_ASSERTION),
            };
        vec![
            Check::new("signature", self.signature.clone()),
            Check::new("status", self.check_status()),
            self.check_issuer(context.provider),
            of_assertion("audience", check_audience),
            of_assertion("recipient", check_recipient),
            self.check_destination(&context.service.acs_url),
            of_assertion("time", check_time),
            self.check_request(context),
            of_assertion("subject", check_subject),
        ]
    }

    /// Returns true if the response says that it answers a request. `InResponseTo` on an unsigned
    /// `Response` element does not count, because anyone could have added it.
    pub fn is_solicited(&self, service: &ServiceProvider) -> bool {
        let named_outside = self.in_response_to.is_some() && self.has_own_signature;
        named_outside || self.request_in_assertion(service).is_some()
    }

    fn request_in_assertion(&self, service: &ServiceProvider) -> Option<&str> {
        self.assertion.as_ref()?.confirmation(&service.acs_url)?.in_response_to.as_deref()
    }

    fn check_status(&self) -> Result<String, String> {
        if self.status_codes.first().is_some_and(|code| code == SUCCESS) {
            return Ok("The identity provider reports success.".into());
        }
        let caveat = if self.is_status_verified {
            ""
        } else {
            " That status is unverified, because no valid signature covers it."
        };
        let message = self.status_message.as_deref().map(quote_long);
        let message = message.map(|message| format!(" The identity provider says: {message}"));
        let codes = quote_some(&self.status_codes);
        Err(format!(
            "Expected the status Success, but got {codes}.{caveat}{}",
            message.unwrap_or_default()
        ))
    }

    fn check_issuer(&self, provider: &IdentityProvider) -> Check {
        let inner = self.assertion.as_ref().map(|it| ("Assertion", it.issuer.as_deref()));
        let outer = self.issuer.as_deref().map(|issuer| ("Response", Some(issuer)));
        let stated: Vec<_> = inner.into_iter().chain(outer).collect();
        let Some(expected) = provider.issuer.as_deref() else {
            let actual = quote_some(stated.first().and_then(|(_, issuer)| *issuer));
            return Check::skipped(
                "issuer",
                &format!("No issuer is configured. The response has {actual}."),
            );
        };
        let wanted = quote_long(expected);
        match stated.iter().find(|(_, issuer)| *issuer != Some(expected)) {
            Some((element, issuer)) => {
                let cause = format!(
                    "Expected the Issuer {wanted}, but the {element} has {}.",
                    quote_some(*issuer)
                );
                Check::new("issuer", Err(cause))
            }
            None if stated.is_empty() => Check::skipped("issuer", NO_ASSERTION),
            None => Check::new("issuer", Ok(format!("The Issuer is {wanted}."))),
        }
    }

    fn check_destination(&self, acs_url: &str) -> Check {
        if !self.has_own_signature {
            return Check::skipped(
                "destination",
                "The Destination is checked only when the Response itself is signed.",
            );
        }
        let outcome = match self.destination.as_deref() {
            Some(url) if url == acs_url => Ok(format!("The Destination is {}.", quote_long(url))),
            other => Err(format!(
                "Expected the Destination {}, but got {}.",
                quote_long(acs_url),
                quote_some(other)
            )),
        };
        Check::new("destination", outcome)
    }

    fn check_request(&self, context: &ValidationContext) -> Check {
        let outer = self.in_response_to.as_deref();
        let inner = self.request_in_assertion(context.service);
        let outcome = match (context.delivery, outer.or(inner)) {
            (Delivery::Posted { is_replayed: true, .. }, _) => {
                Err("This assertion has been used to sign in before. Sign in again for a new one."
                    .into())
            }
            _ if outer.zip(inner).is_some_and(|(outer, inner)| outer != inner) => Err(format!(
                "Expected one InResponseTo, but the Response has {} and the Assertion has {}.",
                quote_some(outer),
                quote_some(inner)
            )),
            (Delivery::Posted { key, .. }, Some(id)) if !key.is_our_id(id) => Err(format!(
                "Expected InResponseTo to name a request of this server, but got {}. Start at /sso.",
                quote(id)
            )),
            _ if self.assertion.is_none() && outer.is_none() => {
                return Check::skipped("request", NO_ASSERTION);
            }
            _ if self.assertion.is_some() && !self.is_solicited(context.service) => {
                unsolicited(context.provider)
            }
            (Delivery::Posted { .. }, _) => {
                Ok("The response answers a request of this server.".into())
            }
            (Delivery::Pasted, _) => {
                return Check::skipped(
                    "request",
                    "A pasted response may answer any server's request.",
                );
            }
        };
        Check::new("request", outcome)
    }
}

const NO_ASSERTION: &str = "The response does not have exactly one assertion to read.";

/// Checks a sign-in that the identity provider started.
fn unsolicited(provider: &IdentityProvider) -> Result<String, String> {
    if provider.allow_idp_initiated {
        return Ok(
            "The identity provider started this sign-in, as --saml-idp-initiated allows.".into()
        );
    }
    Err("Expected a signed InResponseTo, but got none: the identity provider started this sign-in. \
         GHES sends the browser back to the identity provider with a request. Start at /sso, or \
         set --saml-idp-initiated."
        .into())
}

fn check_audience(assertion: &Assertion, context: &ValidationContext) -> Result<String, String> {
    let expected = &context.service.entity_id;
    let excluding = assertion.restrictions.iter().find(|audiences| !audiences.contains(expected));
    if excluding.is_none() && !assertion.restrictions.is_empty() {
        return Ok(format!("The Audience is {}.", quote_long(expected)));
    }
    let audiences = || excluding.into_iter().flatten();
    let has_slash = audiences().any(|it| it.trim_end_matches('/') == expected);
    Err(format!(
        "Audience is invalid. Audience attribute does not match {expected}. Got {}.{}",
        quote_some(audiences()),
        if has_slash { " Remove the slash from its end, at the identity provider." } else { "" }
    ))
}

fn check_recipient(assertion: &Assertion, context: &ValidationContext) -> Result<String, String> {
    let acs_url = &context.service.acs_url;
    let expected = quote_long(acs_url);
    let stated = assertion.confirmation(acs_url).and_then(|it| it.recipient.as_deref());
    match stated.filter(|url| !url.trim().is_empty()) {
        Some(url) if url == acs_url => Ok(format!("The Recipient is {expected}.")),
        Some(url) => Err(format!(
            "Recipient in the SAML response was not valid. Expected {expected}, but got {}.",
            quote_long(url)
        )),
        None => {
            Err(format!("Recipient in the SAML response must not be blank. Expected {expected}."))
        }
    }
}

fn check_time(assertion: &Assertion, context: &ValidationContext) -> Result<String, String> {
    let confirmed =
        assertion.confirmation(&context.service.acs_url).into_iter().flat_map(|it| &it.limits);
    let limits: Vec<&TimeLimit> = assertion.limits.iter().chain(confirmed).collect();
    let now = context.now;
    let shown = Timestamp::from(now);
    let violation = |limit: &&TimeLimit| {
        let stated = format!("{} in {} is {}", limit.name, limit.element, quote(&limit.text));
        let Some(time) = limit.time() else {
            return Some(format!("{stated}, which is not a valid time."));
        };
        let seconds = (now - time).num_milliseconds().unsigned_abs() as f64 / 1000.0;
        if limit.is_expiry() {
            (now >= time)
                .then(|| format!("The assertion has expired: {stated}, {seconds} seconds ago."))
        } else {
            (now < time).then(|| format!("Current time is earlier than NotBefore condition. {stated}, {seconds} seconds ahead."))
        }
    };
    match limits.iter().filter_map(violation).take(4).collect::<Vec<_>>() {
        violations if violations.is_empty() => {
            Ok(format!("The assertion is valid at {}.", shown.as_str()))
        }
        violations => Err(format!(
            "{} The time is {}, and no clock skew is allowed.",
            violations.join(" "),
            shown.as_str()
        )),
    }
}

fn check_subject(assertion: &Assertion, _: &ValidationContext) -> Result<String, String> {
    let Some(value) = assertion.name_id() else {
        let values = assertion.name_ids.iter().map(|name| &name.value);
        return Err(format!("Expected one NameID in the Subject, but got {}.", quote_some(values)));
    };
    let is_transient = assertion.has_transient_name_id();
    let remark =
        if is_transient { " It is transient, and GitHub asks for a persistent one." } else { "" };
    Ok(format!("The NameID is {}.{remark}", quote_long(value)))
}
