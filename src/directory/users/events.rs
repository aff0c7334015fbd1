//! The audit events of a change to a user.

use crate::directory::audit::event::About;
use crate::directory::audit::membership_events::{Move, log_moves};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::UserRecord;
use crate::scim::user::{Role, User};
use crate::store::TeamQuery;

pub async fn log_update(change: &mut Change, old: &UserRecord, new: &UserRecord) -> Result<()> {
    // Events name the person by the real login, not by the hash that hides it.
    let named = if old.user.active && !new.user.active { old } else { new };
    let about = [About::from(named)];
    if (User { active: old.user.active, ..new.user.clone() }) != old.user {
        change.log("external_identity.update", &about)?;
    }
    log_roles(change, Some(&old.user), new)?;
    if old.user.active == new.user.active {
        return Ok(());
    }
    let (account_action, identity_action, direction) = match new.user.active {
        true => ("user.unsuspend", "external_identity.provision", Move::Join),
        false => ("user.suspend", "external_identity.deprovision", Move::Leave),
    };
    change.log(account_action, &about)?;
    change.log("user.remove_email", &about)?;
    change
        .log("user.rename", &[About::from(new), About::Field("old_login", old.account.login())])?;
    change.log(identity_action, &about)?;
    log_teams(change, direction, named).await
}

pub fn log_roles(change: &mut Change, old: Option<&User>, new: &UserRecord) -> Result<()> {
    for (role, gained, lost) in [
        (Role::EnterpriseOwner, "business.add_admin", "business.remove_admin"),
        (Role::BillingManager, "business.add_billing_manager", "business.remove_billing_manager"),
    ] {
        let has = new.user.has_role(role);
        if has != old.is_some_and(|old| old.has_role(role)) {
            change.log(if has { gained } else { lost }, &[About::from(new)])?;
        }
    }
    Ok(())
}

pub async fn log_teams(change: &mut Change, direction: Move, record: &UserRecord) -> Result<()> {
    let teams = change.session.teams(TeamQuery::OfUser(record.seq)).await?;
    log_moves(change, direction, &[record.into()], &teams).await
}
