//! What a response must satisfy, apart from whom it names. The checks run under a bad signature too,
//! so that one attempt shows all that is wrong. A failure starts with GitHub's words, if it has any.

use chrono::{DateTime, Utc};

use super::assertion::{Assertion, Limit};
use super::check::Check;
use super::provider::Provider;
use super::response::Response;
use super::service::{RequestKey, Service};
use crate::base::Timestamp;
use crate::base::text::{quote, quote_long, quote_some};

const SUCCESS: &str = "urn:oasis:names:tc:SAML:2.0:status:Success";
const TRANSIENT: &str = "urn:oasis:names:tc:SAML:2.0:nameid-format:transient";

pub struct Context<'a> {
    pub service: &'a Service,
    pub provider: &'a Provider,
    pub now: DateTime<Utc>,
    pub delivery: Delivery<'a>,
}

#[derive(Clone, Copy)]
pub enum Delivery<'a> {
    /// By a browser, to sign in.
    Posted { key: &'a RequestKey, is_replayed: bool },
    /// By an administrator, who may have captured it on its way to another server.
    Pasted,
}

impl Response {
    pub fn checks(&self, context: &Context) -> Vec<Check> {
        let of_assertion =
            |name, check: fn(&Assertion, &Context) -> Result<String, String>| match &self.assertion
            {
                Some(assertion) => Check::new(name, check(assertion, context)),
                None => Check::skipped(name, NO_ASSERTION),
            };
        vec![
            Check::new("signature", self.signature.clone()),
            Check::new("status", self.status()),
            self.check_issuer(context.provider),
            of_assertion("audience", audience),
            of_assertion("recipient", recipient),
            self.check_destination(&context.service.consumer),
            of_assertion("time", time),
            self.check_request(context),
            of_assertion("subject", subject),
        ]
    }

    /// An unsigned `Response` does not count, since anybody could make it name a request.
    pub fn is_solicited(&self, service: &Service) -> bool {
        let named_outside = self.in_response_to.is_some() && self.is_signed_whole;
        named_outside || self.request_in_assertion(service).is_some()
    }

    fn request_in_assertion(&self, service: &Service) -> Option<&str> {
        self.assertion.as_ref()?.confirmation(&service.consumer)?.in_response_to.as_deref()
    }

    fn status(&self) -> Result<String, String> {
        if self.status_codes.first().is_some_and(|code| code == SUCCESS) {
            return Ok("The identity provider reports success.".into());
        }
        let said = self.status_message.as_deref().map(quote_long);
        Err(format!(
            "Expected the status Success, but got {}.{}",
            quote_some(&self.status_codes),
            said.map(|said| format!(" The identity provider says: {said}")).unwrap_or_default()
        ))
    }

    fn check_issuer(&self, provider: &Provider) -> Check {
        let inner = self.assertion.as_ref().map(|it| ("Assertion", it.issuer.as_deref()));
        let outer = self.issuer.as_deref().map(|issuer| ("Response", Some(issuer)));
        let stated: Vec<_> = inner.into_iter().chain(outer).collect();
        let Some(expected) = provider.issuer.as_deref() else {
            let came = quote_some(stated.first().and_then(|(_, issuer)| *issuer));
            return Check::skipped(
                "issuer",
                &format!("No issuer is configured. The response has {came}."),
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

    fn check_destination(&self, consumer: &str) -> Check {
        if !self.is_signed_whole {
            return Check::skipped(
                "destination",
                "It counts only when the Response itself is signed.",
            );
        }
        let outcome = match self.destination.as_deref() {
            Some(url) if url == consumer => Ok(format!("The Destination is {}.", quote_long(url))),
            other => Err(format!(
                "Expected the Destination {}, but got {}.",
                quote_long(consumer),
                quote_some(other)
            )),
        };
        Check::new("destination", outcome)
    }

    fn check_request(&self, context: &Context) -> Check {
        let (outer, inner) =
            (self.in_response_to.as_deref(), self.request_in_assertion(context.service));
        let outcome = match (context.delivery, outer.or(inner)) {
            (Delivery::Posted { is_replayed: true, .. }, _) => {
                Err("This assertion has been used to sign in before. Sign in again for a new one.".into())
            }
            _ if outer.zip(inner).is_some_and(|(outer, inner)| outer != inner) => Err(format!(
                "Expected one InResponseTo, but the Response has {} and the Assertion has {}.",
                quote_some(outer),
                quote_some(inner)
            )),
            (Delivery::Posted { key, .. }, Some(id)) if !key.made(id) => Err(format!(
                "Expected InResponseTo to name a request of this server, but got {}. Start at /sso.",
                quote(id)
            )),
            _ if self.assertion.is_none() && outer.is_none() => return Check::skipped("request", NO_ASSERTION),
            _ if self.assertion.is_some() && !self.is_solicited(context.service) => match context.provider.may_initiate {
                true => Ok("The identity provider started this sign-in, as --saml-idp-initiated allows.".into()),
                false => Err("Expected a signed InResponseTo, but got none: the identity provider started this sign-in. \
                    GHES sends the browser back to it with a request. Start at /sso, or set --saml-idp-initiated."
                    .into()),
            },
            (Delivery::Posted { .. }, _) => Ok("It answers a request of this server.".into()),
            (Delivery::Pasted, _) => return Check::skipped("request", "A pasted response may answer any server's request."),
        };
        Check::new("request", outcome)
    }
}

const NO_ASSERTION: &str = "There is no one assertion to read.";

fn audience(assertion: &Assertion, context: &Context) -> Result<String, String> {
    let expected = &context.service.entity_id;
    let excluding = assertion.restrictions.iter().find(|audiences| !audiences.contains(expected));
    match excluding.is_none() && !assertion.restrictions.is_empty() {
        true => Ok(format!("The Audience is {}.", quote_long(expected))),
        false => Err(format!(
            "Audience is invalid. Audience attribute does not match {expected}. Got {}.",
            quote_some(excluding.into_iter().flatten())
        )),
    }
}

fn recipient(assertion: &Assertion, context: &Context) -> Result<String, String> {
    let (consumer, expected) = (&context.service.consumer, quote_long(&context.service.consumer));
    let stated = assertion.confirmation(consumer).and_then(|it| it.recipient.as_deref());
    match stated.filter(|url| !url.trim().is_empty()) {
        Some(url) if url == consumer => Ok(format!("The Recipient is {expected}.")),
        Some(url) => Err(format!(
            "Recipient in the SAML response was not valid. Expected {expected}, but got {}.",
            quote_long(url)
        )),
        None => {
            Err(format!("Recipient in the SAML response must not be blank. Expected {expected}."))
        }
    }
}

fn time(assertion: &Assertion, context: &Context) -> Result<String, String> {
    let confirmed =
        assertion.confirmation(&context.service.consumer).into_iter().flat_map(|it| &it.limits);
    let limits: Vec<&Limit> = assertion.limits.iter().chain(confirmed).collect();
    let (now, shown) = (context.now, Timestamp::from(context.now));
    let breach = |limit: &&Limit| {
        let stated = format!("{} in {} is {}", limit.name, limit.element, quote(&limit.text));
        let Some(time) = limit.time() else { return Some(format!("{stated}, which is no time.")) };
        let seconds = (now - time).num_milliseconds().unsigned_abs() as f64 / 1000.0;
        match limit.is_end() {
            true => (now >= time).then(|| format!("The assertion has expired: {stated}, {seconds} seconds ago.")),
            false => (now < time).then(|| format!("Current time is earlier than NotBefore condition. {stated}, {seconds} seconds ahead.")),
        }
    };
    match limits.iter().filter_map(breach).take(4).collect::<Vec<_>>() {
        breaches if breaches.is_empty() => Ok(format!("It holds at {}.", shown.as_str())),
        breaches => Err(format!(
            "{} The time is {}, and no skew is allowed.",
            breaches.join(" "),
            shown.as_str()
        )),
    }
}

fn subject(assertion: &Assertion, _: &Context) -> Result<String, String> {
    let Some(value) = assertion.name_id() else {
        let values = assertion.name_ids.iter().map(|name| &name.value);
        return Err(format!("Expected one NameID in the Subject, but got {}.", quote_some(values)));
    };
    let is_transient =
        assertion.name_ids.iter().any(|name| name.format.as_deref() == Some(TRANSIENT));
    let remark =
        if is_transient { " It is transient, and GitHub asks for one that lasts." } else { "" };
    Ok(format!("The NameID is {}.{remark}", quote_long(value)))
}
