//! Finding the group that a team is linked to, by an explicit link or by an equal name.

use std::collections::HashMap;

use crate::base::text::{fold, nearest, quote};
use crate::directory::team_slug;
use crate::rehearsal::input::{Group, Groups, Link};

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error("--link names the group {name}, which no --groups file has{hint}")]
    UnknownGroup { name: String, hint: String },
    #[error("--link names the group {0}, but several have that name; give its id instead")]
    AmbiguousGroup(String),
    #[error("--link gives the team {0} two groups, and a team can have only one")]
    Twice(String),
    #[error("--teams gives the team {0} two parents, and a team can have only one")]
    TwoParents(String),
    #[error("--teams gives the team {0} parents that form a loop")]
    Loop(String),
}

/// The values are indexes into the list of groups.
pub struct GroupIndex<'a> {
    groups: Vec<&'a Group>,
    by_name_or_id: HashMap<String, Vec<usize>>,
    by_slug: HashMap<String, Vec<usize>>,
}

/// Returns the form in which names are compared. A file has a team's slug, and a group's full name.
pub fn name_key(name: &str) -> String {
    Some(team_slug(name)).filter(|slug| !slug.is_empty()).unwrap_or_else(|| fold(name))
}

impl<'a> GroupIndex<'a> {
    pub fn new(groups: &'a Groups) -> Self {
        let mut index = Self {
            groups: groups.list().collect(),
            by_name_or_id: HashMap::new(),
            by_slug: HashMap::new(),
        };
        for (position, group) in groups.list().enumerate() {
            let mut keys = vec![fold(&group.name), fold(&group.id)];
            keys.dedup();
            for key in keys {
                index.by_name_or_id.entry(key).or_default().push(position);
            }
            // Google names a group by its address.
            let name = match group.name.split_once('@') {
                Some((name, _)) if !group.name.contains(' ') => name,
                _ => group.name.as_str(),
            };
            index.by_slug.entry(name_key(name)).or_default().push(position);
        }
        index
    }

    pub fn with_equal_name(&self, team: &str) -> Vec<usize> {
        self.by_slug.get(&name_key(team)).cloned().unwrap_or_default()
    }

    /// Returns the group of a link, or `None` for a link that names none.
    pub fn of_link(&self, link: &Link) -> Result<Option<usize>, LinkError> {
        if link.group.is_empty() {
            return Ok(None);
        }
        let name = quote(&link.group);
        match self.by_name_or_id.get(&fold(&link.group)).map(Vec::as_slice) {
            Some([only]) => Ok(Some(*only)),
            Some(_) => Err(LinkError::AmbiguousGroup(name)),
            None => {
                let similar =
                    nearest(&link.group, self.groups.iter().map(|group| group.name.as_str()));
                let hint =
                    similar.map(|it| format!("; did you mean {}?", quote(it))).unwrap_or_default();
                Err(LinkError::UnknownGroup { name, hint })
            }
        }
    }
}
