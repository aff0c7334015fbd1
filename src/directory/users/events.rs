//! Audit events of a change to a user.

use crate::directory::audit::event::{About, EventUser};
use crate::directory::audit::membership_events::{Direction, log_team_changes};
use crate::directory::change::Change;
use crate::directory::error::Result;
use crate::model::{Action, UserRecord};
use crate::scim::user::{Role, User};
use crate::store::TeamQuery;

/// Logs the events for the differences between `old` and `new`.
pub async fn log_update(change: &mut Change, old: &UserRecord, new: &UserRecord) -> Result<()> {
    let is_suspension = old.user.active && !new.user.active;
    // The events of a suspension name the person by their real login, not by the obfuscated one.
    let named = if is_suspension { old } else { new };
    let about = [About::user(named)];
    if (User { active: old.user.active, ..new.user.clone() }) != old.user {
        change.log(Action::ExternalIdentityUpdate, &about).await?;
    }
    log_role_changes(change, Some(&old.user), new).await?;
    // Otherwise the old login would be on no record. A suspension names it below.
    if let (Some(old_login), Some(login)) =
        (&old.account.reserved_login, &new.account.reserved_login)
        && old_login != login
        && !is_suspension
    {
        let renamed = About::User(EventUser { login, ..new.into() });
        change.log(Action::UserRename, &[renamed, About::Field("old_login", old_login)]).await?;
    }
    if old.user.active == new.user.active {
        return Ok(());
    }
    let (account_action, identity_action, direction) = if new.user.active {
        (Action::UserUnsuspend, Action::ExternalIdentityProvision, Direction::Join)
    } else {
        (Action::UserSuspend, Action::ExternalIdentityDeprovision, Direction::Leave)
    };
    change.log(account_action, &about).await?;
    change.log(Action::UserRemoveEmail, &about).await?;
    let renamed = [About::user(new), About::Field("old_login", old.account.login())];
    change.log(Action::UserRename, &renamed).await?;
    change.log(identity_action, &about).await?;
    log_team_changes_of(change, direction, named).await
}

/// Logs the enterprise roles that a user gains or loses. `old` is `None` for a new user.
pub async fn log_role_changes(
    change: &mut Change,
    old: Option<&User>,
    new: &UserRecord,
) -> Result<()> {
    for (role, gained, lost) in [
        (Role::EnterpriseOwner, Action::BusinessAddAdmin, Action::BusinessRemoveAdmin),
        (
            Role::BillingManager,
            Action::BusinessAddBillingManager,
            Action::BusinessRemoveBillingManager,
        ),
    ] {
        let has = new.user.has_role(role);
        if has != old.is_some_and(|old| old.has_role(role)) {
            change.log(if has { gained } else { lost }, &[About::user(new)]).await?;
        }
    }
    Ok(())
}

/// Logs that a user joins or leaves every team that is linked to one of their groups.
pub async fn log_team_changes_of(
    change: &mut Change,
    direction: Direction,
    record: &UserRecord,
) -> Result<()> {
    let teams = change.tx.teams(TeamQuery::OfUser(record.seq)).await?;
    log_team_changes(change, direction, &[record.into()], &teams).await
}
