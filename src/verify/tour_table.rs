//! The lines of the guided tour. They take three people, two groups and 19 actions by hand.
//!
//! No two lines of a part are about the same person's account, or both about groups. Bo is in no
//! group, because an assigned group would keep him assigned.

use super::edit::Edit::{self, *};
use super::scenario::Area::{self, Groups, People, Roles};
use super::scenario::{Scenario, ScenarioKind, step};

fn line(
    part: usize,
    name: &str,
    areas: &'static [Area],
    about: &'static str,
    what: &str,
    edits: &[Edit],
) -> Scenario {
    let steps = vec![step(what, edits)];
    Scenario { name: name.into(), areas, about, steps, kind: ScenarioKind::TourLine { part } }
}

#[rustfmt::skip]
pub fn lines() -> Vec<Scenario> { vec![
    line(1, "joiner", &[People], "A joiner gets an account.",
        "Create and assign three users, each with this as user name and email",
        &[Join("ada", "Ada", "Lee"), Join("bo", "Bo", "Berg"), Join("cy", "Cy", "Diaz")]),
    line(1, "new-groups", &[Groups], "A new group arrives with its members.",
        "Create two groups, put Ada and Cy in the first, and assign or push both",
        &[AddGroup("Engineering", &["ada", "cy"]), AddGroup("Sales", &[])]),

    line(2, "changed-name", &[People], "A changed name reaches the account.",
        "Change Ada's family name to Moss, and her display name to Ada Moss",
        &[SetFamilyName("ada", "Moss")]),
    line(2, "administrator", &[People, Roles], "An administrator is made.",
        "Give Cy the role Enterprise Owner in the app",
        &[SetAdmin("cy", true)]),
    line(2, "mover", &[Groups], "A mover leaves one group, and joins another.",
        "Move Cy from Engineering to Sales",
        &[RemoveMember("Engineering", "cy"), AddMember("Sales", "cy")]),
    line(2, "leaver", &[People], "A leaver is suspended, and not deleted.",
        "Unassign Bo from the app",
        &[Leave("bo")]),

    line(3, "rehire", &[People], "A rehire gets the same account back.",
        "Assign Bo to the app again",
        &[Rehire("bo")]),
    line(3, "demotion", &[People, Roles], "An administrator is unmade.",
        "Give Cy the role User instead of Enterprise Owner",
        &[SetAdmin("cy", false)]),
] }
