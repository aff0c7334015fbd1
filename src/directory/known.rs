//! What a write needs to know of the people whose membership it changes. For very many, that is read
//! before the write begins. Every change to a person logs an event about them, so the log tells
//! which of them must be read again.

use std::collections::{HashMap, HashSet};

use crate::model::{GroupMember, Team};
use crate::store::{Mark, Result, Session};

/// With more events than this since the reading, it is quicker to start over.
const MOST_EVENTS: usize = 20_000;

#[derive(Default)]
pub struct Known {
    /// By the user's number.
    members: HashMap<i64, GroupMember>,
    /// For an account, each of its organizations with the team that it is there through, or 0.
    claims: HashMap<i64, Vec<(i64, i64)>>,
}

/// The people that a write is likely to move.
#[derive(Default)]
pub struct Moving {
    pub user_seqs: Vec<i64>,
    pub account_ids: Vec<i64>,
}

impl Known {
    pub async fn read(session: &mut Session, moving: &Moving) -> Result<(Self, Mark)> {
        let (mut known, mark) = (Self::default(), session.mark().await?);
        let members = known.members(session, &moving.user_seqs).await?;
        let account_ids = members.iter().map(|member| member.account_id);
        known
            .learn_claims(session, account_ids.chain(moving.account_ids.iter().copied()).collect())
            .await?;
        known.members = members.into_iter().map(|member| (member.seq, member)).collect();
        Ok((known, mark))
    }

    /// What still holds of that which was read at `mark`, if that can be told.
    pub async fn still(mut self, session: &mut Session, mark: Mark) -> Result<Option<Self>> {
        let Some(changed) = session.accounts_logged_since(mark, MOST_EVENTS).await? else {
            return Ok(None);
        };
        for account_id in changed {
            self.claims.remove(&account_id);
        }
        self.members.retain(|_, member| self.claims.contains_key(&member.account_id));
        Ok(Some(self))
    }

    /// Those of the users that exist, in order of creation.
    pub async fn members(
        &mut self,
        session: &mut Session,
        seqs: &[i64],
    ) -> Result<Vec<GroupMember>> {
        let mut unknown: Vec<i64> =
            seqs.iter().copied().filter(|seq| !self.members.contains_key(seq)).collect();
        unknown.sort_unstable();
        let mut members = session.members_by_seq(&unknown).await?;
        members.extend(seqs.iter().filter_map(|seq| self.members.remove(seq)));
        members.sort_unstable_by_key(|member| member.seq);
        Ok(members)
    }

    /// For each organization, those of the accounts that would be in it without these teams.
    pub async fn members_apart_from(
        &mut self,
        session: &mut Session,
        teams: &[Team],
        account_ids: &[i64],
    ) -> Result<HashMap<i64, HashSet<i64>>> {
        // The write may change their claims, so what is known of them serves once.
        self.learn_claims(
            session,
            account_ids.iter().copied().filter(|id| !self.claims.contains_key(id)).collect(),
        )
        .await?;
        let team_ids: HashSet<i64> = teams.iter().map(|team| team.id).collect();
        let mut members = HashMap::<i64, HashSet<i64>>::new();
        for account_id in account_ids {
            let claims = self.claims.remove(account_id).into_iter().flatten();
            for (organization_id, _) in claims.filter(|(_, team_id)| !team_ids.contains(team_id)) {
                members.entry(organization_id).or_default().insert(*account_id);
            }
        }
        Ok(members)
    }

    async fn learn_claims(&mut self, session: &mut Session, account_ids: Vec<i64>) -> Result<()> {
        self.claims.extend(account_ids.iter().map(|id| (*id, Vec::new())));
        for [account_id, organization_id, team_id] in session.claims_in_brief(&account_ids).await? {
            self.claims.entry(account_id).or_default().push((organization_id, team_id));
        }
        Ok(())
    }
}
