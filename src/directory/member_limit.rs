//! A change of members is one transaction, which holds up every other write. This bounds it.

use crate::rules::{Reason, Refusal};

/// Postgres checks the keys of each new member with two queries of its own.
const ADDITION_ON_POSTGRES: usize = 3;

const PER_DESCENDANT: usize = 600;
const PER_MEMBER_OF_DESCENDANT: usize = 12;

#[derive(Clone, Copy)]
pub struct MemberLimit {
    most: usize,
    addition: usize,
}

impl MemberLimit {
    pub fn new(most: Option<u32>, is_postgres: bool) -> Self {
        let addition = if is_postgres { ADDITION_ON_POSTGRES } else { 1 };
        Self { most: most.map_or(usize::MAX, |most| most as usize), addition }
    }

    /// For a team that is deleted. Those below it are not read ahead, and so cost far more.
    pub fn check_descendants(self, teams: usize, members: usize) -> Result<(), Refusal> {
        let (most_teams, most_members) =
            (self.most / PER_DESCENDANT, self.most / PER_MEMBER_OF_DESCENDANT);
        if teams <= most_teams && members <= most_members {
            return Ok(());
        }
        Err(Reason::InvalidValue.because(format!(
            "Below this team are more than {most_teams} teams or {most_members} of their members. That limit is ghes-scim's, not \
             GitHub's: delete the teams below it first, or raise --max-member-changes."
        )))
    }

    /// `others` leave a group, or join or leave its teams.
    pub fn check(self, added: usize, others: usize) -> Result<(), Refusal> {
        let Self { most, addition } = self;
        if added * addition + others <= most {
            return Ok(());
        }
        let weight = match addition > 1 && added > 0 {
            true => format!(", where on Postgres an added member counts {addition} times"),
            false => String::new(),
        };
        Err(Reason::InvalidValue.because(format!(
            "This request changes the membership of {} users, and the limit is {most}{weight}. That limit is \
             ghes-scim's, not GitHub's: change the group's members in parts, or raise --max-member-changes.",
            added + others
        )))
    }
}
