//! What `verify` itself does to a sandbox, apart from reading it.

use super::company::Company;
use super::edit::Edit;
use super::error::VerifyError;
use super::fault::InjectedFault;
use super::identities::Identities;
use super::scenario::Step;
use super::state::State;
use crate::config::SandboxSettings;
use crate::directory::{self, AuditedClient, AuditedRequest, DryRun, LocalAccount, ScimCall};
use crate::emulator::Sandbox;
use crate::scim::ResourceType;

/// GitHub's largest page.
const PAGE_LIMIT: u32 = 100;

/// Keeps a crowd from fitting on one page, or into the reply to a PATCH.
pub fn limit_pages(settings: &mut SandboxSettings) {
    settings.max_page_size = settings.max_page_size.min(PAGE_LIMIT);
    settings.patch_reply_limit = settings.patch_reply_limit.min(PAGE_LIMIT);
}

/// Does the parts of a step that are not in the source file. `company` has the step's edits already.
pub async fn prepare(
    sandbox: &Sandbox,
    step: &Step,
    company: &Company,
    handle_in_company: impl Fn(&str) -> String,
    identities: &mut Identities,
) -> Result<(), VerifyError> {
    let directory = &sandbox.directory;
    for edit in &step.edits {
        match (edit, edit.person().and_then(|it| company.person(&handle_in_company(it)))) {
            (Edit::HasAccount(_), Some(person)) => {
                let login =
                    DryRun::login_of(&person.user_name, sandbox.platform()).unwrap_or_default();
                let account = directory
                    .create_account(LocalAccount { login, email: None, name: None })
                    .await?;
                identities.set_account(person, account.id, account.login());
            }
            (Edit::DeletedOnServer(_), Some(person)) => {
                let call = ScimCall {
                    resource: ResourceType::User,
                    client: &AuditedClient::default(),
                    request: &AuditedRequest::default(),
                };
                if let Some(user) = State::read(directory).await?.user_named(&person.user_name) {
                    directory.delete_user(&user.id, call).await?;
                }
                identities.forget(person);
            }
            _ => {}
        }
    }
    for fault in step.fault.into_iter().flat_map(InjectedFault::faults) {
        sandbox.faults.add(fault).map_err(directory::Error::from)?;
    }
    Ok(())
}

pub fn remove_faults(sandbox: &Sandbox) {
    for fault in sandbox.faults.list() {
        sandbox.faults.remove(fault.id);
    }
}
