//! Checking a sign-in: first the SAML checks, then the lookup of the user in the directory.

use chrono::{DateTime, Utc};

use super::sandbox::Sandbox;
use super::verdict::{Identity, Verdict};
use crate::base::blocking;
use crate::base::text::{quote, quote_some};
use crate::directory::{self, AssertedNames, SignInOutcome, UserMatch};
use crate::rules::{Findings, Rule};
use crate::saml::{
    Assertion, Delivery, IdentityProvider, ResponseError, SamlResponse, ServiceProvider,
    ValidationContext, binding,
};
use crate::scim::user::Role;

#[derive(Debug, thiserror::Error)]
pub enum SignInError {
    #[error(
        "No identity provider is configured. Start the server with --saml-idp-metadata FILE, or with --saml-sso-url URL \
         and --saml-certificate FILE. Give the identity provider the entity ID {} and the ACS URL {}.", .0.entity_id, .0.acs_url
    )]
    NoProvider(ServiceProvider),
    #[error(transparent)]
    Unreadable(#[from] ResponseError),
    #[error(transparent)]
    Directory(#[from] directory::Error),
}

type Result<T> = std::result::Result<T, SignInError>;

/// A sandbox in its role as the SAML service provider at one origin.
pub struct SignIns<'a> {
    sandbox: &'a Sandbox,
    provider: &'a IdentityProvider,
    pub service: ServiceProvider,
}

/// The outcome of a SAML response that a browser posted.
pub struct SignInAttempt {
    pub verdict: Verdict,
    /// True if the response is genuine but unsolicited, and the settings do not allow that. GHES
    /// then sends the identity provider a request of its own.
    pub needs_request: bool,
}

impl Sandbox {
    /// Returns the service provider at `origin`. Fails if no identity provider is configured.
    pub fn sign_ins(&self, origin: &str) -> Result<SignIns<'_>> {
        let service = self.settings.service_provider(origin);
        match &self.provider {
            Some(provider) => Ok(SignIns { sandbox: self, provider, service }),
            None => Err(SignInError::NoProvider(service)),
        }
    }

    /// Checks whether a user with these names could sign in, without a SAML response.
    pub async fn check_names(&self, names: &AssertedNames<'_>) -> Result<Verdict> {
        let identity = self.identity(names, None, &Findings::new(self.settings.levels)).await?;
        Ok(Verdict { checks: Vec::new(), ..Verdict::new(Vec::new(), Some(&identity)) })
    }

    /// Looks the user up, and explains the result.
    async fn identity(
        &self,
        names: &AssertedNames<'_>,
        administrator: Option<&str>,
        findings: &Findings,
    ) -> Result<Identity> {
        let found = self.directory.identify(names, findings).await?;
        let (reason, mut sentences) = match &found {
            Some(found) if found.record.user.active => {
                check_administrator(found, administrator, findings);
                let mut broken = findings.broken_rules().into_iter();
                let denied =
                    broken.find(|(rule, _)| findings.denies(*rule)).map(|(rule, _)| rule.name());
                (denied, vec![describe(found, names)])
            }
            Some(found) => {
                let remedy = "They are suspended. Assign or enable them at the identity provider, so that SCIM sets active to true.";
                (Some("suspended"), vec![describe(found, names), remedy.into()])
            }
            None => {
                let sought = match names.name {
                    Some(name) => format!(
                        "Expected a user whose userName is the {} {}, but SCIM has provisioned none.",
                        names.source,
                        quote(name)
                    ),
                    None => format!("There is no {} to compare with userName.", names.source),
                };
                (
                    Some("not provisioned"),
                    [vec![sought], self.directory.near_misses(names).await?].concat(),
                )
            }
        };
        let explained = findings.to_vec().into_iter();
        sentences.extend(
            explained.map(|it| format!("{} {} (rule {})", it.message, it.advice, it.rule.name())),
        );
        Ok(Identity { found, reason, detail: sentences.join(" ") })
    }
}

impl SignIns<'_> {
    /// Returns the identity provider's URL to which a browser is sent to sign in.
    pub async fn start(&self, relay_state: Option<&str>) -> Result<String> {
        let key = self.sandbox.directory.request_key().await?;
        let id = key.id(&uuid::Uuid::new_v4().simple().to_string());
        Ok(self
            .service
            .request(&self.provider.sso_url, &id, &Utc::now().into(), relay_state)
            .into())
    }

    /// Checks a response that was posted to the ACS URL. If the sign-in is allowed, it is audited,
    /// and its assertion is recorded so that it cannot be replayed.
    pub async fn consume(&self, field: &str, findings: &Findings) -> Result<SignInAttempt> {
        let response = self.read(|| binding::posted(field))?;
        let directory = &self.sandbox.directory;
        let now = Utc::now();
        let key = directory.request_key().await?;
        loop {
            let identity = self.identity(&response, findings).await?;
            let verdict_if = |is_replayed| {
                let delivery = Delivery::Posted { key: &key, is_replayed };
                self.verdict(&response, now, delivery, identity.as_ref())
            };
            let mut verdict = verdict_if(false);
            if let Some(assertion) = response.verified() {
                let found = identity.as_ref().and_then(|identity| identity.found.as_ref());
                let is_replayed = match found {
                    Some(found) if verdict.allowed => {
                        match directory.sign_in(assertion, &found.record).await? {
                            SignInOutcome::SignedIn => false,
                            SignInOutcome::Replayed => true,
                            SignInOutcome::UserChanged => continue,
                        }
                    }
                    _ => directory.has_used(assertion).await?,
                };
                if is_replayed {
                    verdict = verdict_if(true);
                }
            }
            let may_pass =
                self.provider.allow_idp_initiated || response.is_solicited(&self.service);
            return Ok(SignInAttempt { verdict, needs_request: identity.is_some() && !may_pass });
        }
    }

    /// Checks a captured response as of the time `at`, or now. Nothing is stored or audited.
    pub async fn examine(&self, pasted: &str, at: Option<DateTime<Utc>>) -> Result<Verdict> {
        let response = self.read(|| binding::pasted(pasted))?;
        let identity =
            self.identity(&response, &Findings::new(self.sandbox.settings.levels)).await?;
        Ok(self.verdict(
            &response,
            at.unwrap_or_else(Utc::now),
            Delivery::Pasted,
            identity.as_ref(),
        ))
    }

    fn read(
        &self,
        unpack: impl FnOnce() -> std::result::Result<String, binding::BindingError>,
    ) -> Result<SamlResponse> {
        Ok(blocking::run(|| SamlResponse::read(&unpack()?, self.provider))?)
    }

    fn verdict(
        &self,
        response: &SamlResponse,
        now: DateTime<Utc>,
        delivery: Delivery,
        identity: Option<&Identity>,
    ) -> Verdict {
        let context =
            ValidationContext { service: &self.service, provider: self.provider, now, delivery };
        let stated_name = response.unverified_name_id().map(Into::into);
        let is_for_other_server = response.is_for_other_server(&self.service);
        Verdict {
            stated_name,
            is_for_other_server,
            ..Verdict::new(response.checks(&context), identity)
        }
    }

    async fn identity(
        &self,
        response: &SamlResponse,
        findings: &Findings,
    ) -> Result<Option<Identity>> {
        let Some(assertion) = response.verified() else { return Ok(None) };
        for violation in &response.profile_violations {
            findings.record(Rule::WebSsoProfile, violation.element, &violation.problem);
        }
        if assertion.has_transient_name_id() {
            findings.record(Rule::TransientNameId, "NameID", "has the transient format");
        }
        let reads_attributes = self.sandbox.settings.platform().reads_saml_attributes;
        let attribute =
            if reads_attributes { self.provider.username_attribute.as_deref() } else { None };
        let administrator =
            if reads_attributes { assertion.attribute("administrator") } else { None };
        let source = attribute.map_or("NameID".into(), |name| format!("attribute {}", quote(name)));
        let names = AssertedNames {
            name: attribute.map_or(assertion.name_id(), |name| assertion.attribute(name)),
            source: &source,
            object_id: assertion.object_id(),
            aliases: assertion.name_id().into_iter().chain(assertion.aliases()).collect(),
        };
        let mut identity = self.sandbox.identity(&names, administrator, findings).await?;
        if attribute.is_some() && names.name.is_none() {
            identity.detail += &list_attributes(assertion);
        }
        Ok(Some(identity))
    }
}

fn list_attributes(assertion: &Assertion) -> String {
    format!(" The assertion's attributes: {}.", quote_some(assertion.attribute_names()))
}

fn describe(UserMatch { record, by }: &UserMatch, names: &AssertedNames) -> String {
    let source = if *by == "externalId" { "object ID" } else { names.source };
    let user_name = quote(&record.user.user_name);
    let login = record.account.login();
    let account = match record.account.reserved_login.as_deref().filter(|it| *it != login) {
        Some(own) => format!("{own}, which is shown as {login}"),
        None => login.into(),
    };
    format!("The {source} matches the {by} of the user {user_name}, whose account is {account}.")
}

/// Records a finding if the assertion's `administrator` attribute disagrees with the role that SCIM
/// gave the user. The role does not change either way.
fn check_administrator(found: &UserMatch, stated: Option<&str>, findings: &Findings) {
    let is_owner = found.record.user.has_role(Role::EnterpriseOwner);
    if let Some(stated) = stated.filter(|stated| (stated.trim() == "true") != is_owner) {
        let given = if is_owner { "has given" } else { "has not given" };
        let problem =
            format_args!("is {}, but SCIM {given} them the role enterprise_owner", quote(stated));
        findings.record(Rule::AdministratorAttribute, "administrator", problem);
    }
}
