//! The parts of a scenario.

use super::edit::Edit;
use super::fault::InjectedFault;

#[derive(Clone)]
pub struct Scenario {
    pub name: String,
    pub areas: &'static [Area],
    /// A sentence that says what has to be true at the end.
    pub about: &'static str,
    pub steps: Vec<Step>,
    pub kind: ScenarioKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ScenarioKind {
    /// The steps are played once.
    Written,
    /// The same, but they depend on how many users or groups there are, or on losing all state.
    Isolated,
    /// The steps are played again for each request of the last one, with a fault in that request.
    EachRequest,
    /// The steps were made from this seed, and are shrunk if they fail.
    Generated(u64),
    /// A person does the one step by hand, together with the other lines of this part of the tour.
    TourLine { part: usize },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    People,
    Roles,
    Groups,
    Size,
    Trouble,
    Random,
}

impl Area {
    pub const ALL: [Self; 6] =
        [Self::People, Self::Roles, Self::Groups, Self::Size, Self::Trouble, Self::Random];

    pub fn name(self) -> &'static str {
        match self {
            Self::People => "people",
            Self::Roles => "roles",
            Self::Groups => "groups",
            Self::Size => "size",
            Self::Trouble => "trouble",
            Self::Random => "random",
        }
    }
}

/// A change to the company, followed by a run of the connector. A step that changes nothing expects
/// the connector to write nothing.
#[derive(Clone, PartialEq, Eq)]
pub struct Step {
    /// What happens in the company, as a sentence without its full stop.
    pub what: String,
    pub edits: Vec<Edit>,
    pub fault: Option<InjectedFault>,
}

/// A connector that meets trouble gets this many runs to reach the right state.
pub const RUNS_IN_TROUBLE: usize = 3;

pub fn step(what: &str, edits: &[Edit]) -> Step {
    Step { what: what.into(), edits: edits.into(), fault: None }
}

/// Something that goes wrong through no fault of the connector.
#[derive(Clone, Copy)]
pub enum Trouble {
    Fault(InjectedFault),
    RefusedPerson,
    DeletedUser,
    LostState,
}

impl Step {
    pub fn with(self, fault: InjectedFault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    pub fn trouble(&self) -> Option<Trouble> {
        let of_edit = |edit: &Edit| match edit {
            Edit::Refused(_) => Some(Trouble::RefusedPerson),
            Edit::DeletedOnServer(_) => Some(Trouble::DeletedUser),
            Edit::LoseState => Some(Trouble::LostState),
            _ => None,
        };
        self.fault.map(Trouble::Fault).or_else(|| self.edits.iter().find_map(of_edit))
    }
}

/// Returns the same steps without their faults, and without the people whom GHES refuses.
pub fn without_trouble(steps: &[Step]) -> Vec<Step> {
    let is_refused = |handle| steps.iter().any(|step| step.edits.contains(&Edit::Refused(handle)));
    let is_kept = |edit: &Edit| {
        !matches!(edit, Edit::DeletedOnServer(_) | Edit::LoseState)
            && !edit.person().is_some_and(is_refused)
    };
    let calm = |step: &Step| Step {
        what: step.what.clone(),
        edits: step.edits.iter().copied().filter(is_kept).collect(),
        fault: None,
    };
    steps.iter().map(calm).collect()
}

pub fn with_everybody_in_a_group(steps: &[Step]) -> Vec<Step> {
    let mut steps = steps.to_vec();
    for (index, step) in steps.iter_mut().enumerate().filter(|(_, step)| !step.edits.is_empty()) {
        if index == 0 {
            step.edits.push(Edit::AddGroup("Everyone", &[]));
        }
        step.edits.push(Edit::AddEverybody("Everyone"));
    }
    steps
}
