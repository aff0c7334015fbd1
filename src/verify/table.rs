//! The table of all scenarios.
//!
//! Each starts in a sandbox that has the organization `acme`. Once the connector has created the
//! company's first group, the team `platform` is linked to it.

use super::edit::Edit::*;
use super::fault::InjectedFault::*;
use super::scenario::Area::{Groups, People, Roles, Size, Trouble};
use super::scenario::{Area, Scenario, ScenarioKind, Step, step};

#[rustfmt::skip]
fn start() -> Step {
    step("The company starts with Ada and Bo in Engineering, and Cy in Sales", &[
        Join("ada", "Ada", "Lee"), Join("bo", "Bo", "Berg"), Join("cy", "Cy", "Diaz"),
        AddGroup("Engineering", &["ada", "bo"]), AddGroup("Sales", &["cy"]),
    ])
}

fn scenario(name: &str, areas: &'static [Area], about: &'static str, steps: &[Step]) -> Scenario {
    Scenario { name: name.into(), areas, about, steps: steps.into(), kind: ScenarioKind::Written }
}

fn isolated(name: &str, areas: &'static [Area], about: &'static str, steps: &[Step]) -> Scenario {
    Scenario { kind: ScenarioKind::Isolated, ..scenario(name, areas, about, steps) }
}

#[rustfmt::skip]
pub fn written() -> Vec<Scenario> { vec![
    scenario("joiner", &[People], "A joiner gets an account.", &[
        start(),
        step("Dee joins Engineering", &[Join("dee", "Dee", "Park"), AddMember("Engineering", "dee")]),
    ]),
    scenario("changed-name", &[People], "A changed name and email reach the account.", &[
        start(),
        step("Ada changes her family name", &[SetFamilyName("ada", "Moss")]),
        step("Ada goes by another display name", &[SetDisplayName("ada", "Dr. A. Moss")]),
        step("Ada gets a new email, and keeps her userName", &[SetEmail("ada", "ada.moss@example.com")]),
    ]),
    scenario("changed-username", &[People], "A changed `userName` renames the same account.", &[
        start(),
        step("Ada gets a new userName and email", &[SetUserName("ada", "ada.moss@example.com")]),
    ]),
    scenario("leaver", &[People], "A leaver is suspended, and not deleted.", &[
        start(),
        step("Bo leaves", &[Leave("bo")]),
    ]),
    scenario("rehire", &[People], "A rehire gets the same account back.", &[
        start(),
        step("Bo leaves", &[Leave("bo")]),
        step("Bo is hired again", &[Rehire("bo")]),
    ]),
    scenario("namesake", &[People], "A namesake never gets another person's account. GHES may refuse one who has a leaver's `userName`.", &[
        start(),
        step("A second Ada Lee joins, with a userName of her own", &[Join("ada.lee", "Ada", "Lee")]),
        step("Bo leaves", &[Leave("bo")]),
        step("Another Bo joins, and is given the first one's userName", &[
            Join("bo2", "Bo", "Kim"), SetUserName("bo2", "bo@example.com"), Refused("bo2"),
        ]),
    ]),
    scenario("administrator", &[People, Roles], "An administrator is made and unmade.", &[
        start(),
        step("Ada becomes an administrator, and Dee joins as one", &[
            SetAdmin("ada", true), Join("dee", "Dee", "Park"), SetAdmin("dee", true),
        ]),
        step("Nothing changes", &[]),
        step("Ada is no longer an administrator", &[SetAdmin("ada", false)]),
        step("Dee, who is still an administrator, leaves", &[Leave("dee")]),
    ]),
    scenario("special-characters", &[People], "Names with accents and apostrophes arrive as they are.", &[
        start(),
        step("José García and Siobhán O'Brien join", &[Join("jose", "José", "García"), Join("s.o'brien", "Siobhán", "O'Brien")]),
        step("José becomes García Müller, and Siobhán leaves", &[SetFamilyName("jose", "García Müller"), Leave("s.o'brien")]),
    ]),
    scenario("company-names", &[People], "People whose `userName` has capitals or punctuation can change and leave.", &[
        step("The company starts with names such as Bo.Berg@Example.com and cy+github@example.com", &[
            Join("ada", "Ada", "Lee"), Join("eve", "Eve", "Fox"), Join("flo", "Flo", "Gray"),
            Join("bo", "Bo", "Berg"), SetUserName("bo", "Bo.Berg@Example.com"),
            Join("cy", "Cy", "Diaz"), SetUserName("cy", "cy+github@example.com"),
            Join("dee", "Dee", "Park"), SetUserName("dee", "DEE_PARK@EXAMPLE.COM"),
            AddGroup("Engineering", &["ada", "bo", "cy", "eve", "flo"]), AddGroup("Sales", &["dee"]),
        ]),
        step("Bo, Cy and Dee change their family names, and Bo joins Sales", &[
            SetFamilyName("bo", "Moss"), SetFamilyName("cy", "Diaz-Kim"), SetFamilyName("dee", "van Dijk"), AddMember("Sales", "bo"),
        ]),
        step("Bo and Cy leave", &[Leave("bo"), Leave("cy")]),
        step("Dee leaves, and Bo is hired again", &[Leave("dee"), Rehire("bo")]),
    ]),
    scenario("existing-account", &[People], "A person who has an account on GHES already keeps it.", &[
        start(),
        step("Dee, who has a local account, joins", &[Join("dee", "Dee", "Park"), HasAccount("dee")]),
        step("Dee leaves", &[Leave("dee")]),
    ]),

    scenario("mover", &[Groups], "A mover leaves one group and its team, and joins another.", &[
        start(),
        step("Bo moves from Engineering to Sales", &[RemoveMember("Engineering", "bo"), AddMember("Sales", "bo")]),
    ]),
    scenario("group-rename", &[Groups], "A renamed group keeps its members and its team.", &[
        start(),
        step("Engineering is renamed to Development", &[RenameGroup("Engineering", "Development")]),
    ]),
    scenario("last-member", &[Groups], "A group that loses its last member is empty.", &[
        start(),
        step("Bo leaves Engineering", &[RemoveMember("Engineering", "bo")]),
        step("Ada, its last member, leaves Engineering", &[RemoveMember("Engineering", "ada")]),
    ]),
    scenario("group-removed", &[Groups], "A group that is removed ends deleted or empty.", &[
        start(),
        step("Engineering is removed", &[RemoveGroup("Engineering")]),
    ]),
    scenario("group-replaced", &[Groups], "A new group does not inherit the team of one that is removed at the same time.", &[
        start(),
        step("Engineering is removed, and Interns is added with Cy in it", &[RemoveGroup("Engineering"), AddGroup("Interns", &["cy"])]),
    ]),

    scenario("second-run", &[Size], "A run that has nothing to do writes nothing.", &[
        start(),
        step("Nothing changes", &[]),
        step("Bo leaves", &[Leave("bo")]),
        step("Nothing changes", &[]),
    ]),
    scenario("many-users", &[Size], "Users beyond the first page are kept up to date.", &[
        step("The company starts with 105 people", &[GrowTo(105)]),
        step("One of the last people leaves, and another changes their name", &[Leave("person104"), SetFamilyName("person105", "Moss")]),
    ]),
    scenario("many-groups", &[Size, Groups], "Groups beyond the first page are kept up to date.", &[
        start(),
        step("Groups are added until there are 105", &[GrowGroupsTo(105, "ada")]),
        step("Bo takes Ada's place in the last group", &[RemoveMember("Group105", "ada"), AddMember("Group105", "bo")]),
    ]),
    // A page has 30 entries by default, and at most 100. Most other sizes divide 100.
    isolated("last-user", &[Size], "A full page of users is read, and so is a last page with one user.", &[
        step("The company starts with 30 people", &[GrowTo(30)]),
        step("The 31st person joins", &[GrowTo(31)]),
        step("The 31st person leaves, and others join until there are 100 users", &[Leave("person31"), GrowTo(100)]),
        step("The 101st person joins", &[GrowTo(101)]),
        step("The 101st person leaves", &[Leave("person101")]),
    ]),
    isolated("last-group", &[Size, Groups], "A full page of groups is read, and so is a last page with one group.", &[
        start(),
        step("Groups are added until there are 30", &[GrowGroupsTo(30, "ada")]),
        step("The 31st group is added", &[GrowGroupsTo(31, "ada")]),
        step("Bo takes Ada's place in the 31st group, and groups are added until there are 100", &[
            RemoveMember("Group31", "ada"), AddMember("Group31", "bo"), GrowGroupsTo(100, "ada"),
        ]),
        step("The 101st group is added", &[GrowGroupsTo(101, "ada")]),
        step("Bo takes Ada's place in the 101st group", &[RemoveMember("Group101", "ada"), AddMember("Group101", "bo")]),
    ]),
    scenario("large-group", &[Size, Groups], "A group is changed although its PATCH answers 204 without a body.", &[
        step("The company starts with 105 people, who are all in one group", &[GrowTo(105), AddGroup("Everybody", &[]), AddEverybody("Everybody")]),
        step("One person leaves the group, and Dee joins it", &[
            RemoveMember("Everybody", "person1"), Join("dee", "Dee", "Park"), AddMember("Everybody", "dee"),
        ]),
    ]),

    scenario("refused-409", &[Trouble], "A person whose login is taken does not stop the others.", &[
        start(),
        step("Al joins, but his userName gives the login of Ada. Then Dee joins and Bo leaves", &[
            Join("al", "Al", "Adams"), SetUserName("al", "ada@partner.example"), Refused("al"), AddMember("Engineering", "al"),
            Join("dee", "Dee", "Park"), AddMember("Engineering", "dee"), Leave("bo"),
        ]),
    ]),
    scenario("refused-400", &[Trouble], "A person whose login is too long does not stop the others.", &[
        start(),
        step("Maximiliana joins, but her login is too long. Then Dee joins and Bo leaves", &[
            Join("max", "Maximiliana", "Featherstonehaugh-Cholmondeley"),
            SetUserName("max", "maximiliana.featherstonehaugh-cholmondeley@example.com"), Refused("max"), AddMember("Engineering", "max"),
            Join("dee", "Dee", "Park"), AddMember("Engineering", "dee"), Leave("bo"),
        ]),
    ]),
    scenario("rate-limit", &[Trouble], "A create that gets 429 is not lost, and the same run does not repeat it early.", &[
        start(),
        step("Dee joins, and the create gets 429", &[Join("dee", "Dee", "Park")]).with(RateLimit),
    ]),
    scenario("unavailable", &[Trouble], "A 503 loses no change.", &[
        start(),
        step("Bo leaves, and the first request gets 503", &[Leave("bo")]).with(FirstRequestFails),
        step("Dee joins, and the create gets 503", &[Join("dee", "Dee", "Park")]).with(CreateFails),
        step("Cy leaves, and the update gets 503", &[Leave("cy")]).with(UpdateFails),
    ]),
    scenario("outage", &[Trouble], "An outage that lasts a whole run loses no change.", &[
        start(),
        step("Dee joins Sales, Cy leaves, and every request of a run gets 503", &[
            Join("dee", "Dee", "Park"), AddMember("Sales", "dee"), Leave("cy"),
        ]).with(Outage),
        step("Eve joins Engineering, Ada moves to Sales, Bo leaves, and every write of a run gets 503", &[
            Join("eve", "Eve", "Fox"), AddMember("Engineering", "eve"),
            RemoveMember("Engineering", "ada"), AddMember("Sales", "ada"), Leave("bo"),
        ]).with(WriteOutage),
    ]),
    scenario("lost-reply", &[Trouble], "A user whose create lost its reply can still be suspended.", &[
        start(),
        step("Dee joins, and the reply to the create is lost", &[Join("dee", "Dee", "Park"), AddMember("Engineering", "dee")])
            .with(LostReply("/Users")),
        step("Dee leaves", &[Leave("dee")]),
    ]),
    scenario("lost-group-reply", &[Trouble, Groups], "A group whose create lost its reply exists once, and can still be changed.", &[
        start(),
        step("Support is added, and the reply to the create is lost", &[AddGroup("Support", &["ada"])])
            .with(LostReply("/Groups")),
        step("Cy joins Support", &[AddMember("Support", "cy")]),
    ]),
    scenario("deleted-user", &[Trouble], "A user whom an administrator has deleted does not stop the others.", &[
        start(),
        step("Dee, Eve and Flo join Engineering", &[
            Join("dee", "Dee", "Park"), Join("eve", "Eve", "Fox"), Join("flo", "Flo", "Gray"), AddEverybody("Engineering"),
        ]),
        // Bo comes after a deleted user in either order.
        step("Ada, Bo and Cy leave, and an administrator has already deleted the users of Ada and Cy", &[
            DeletedOnServer("ada"), DeletedOnServer("cy"), Leave("ada"), Leave("bo"), Leave("cy"),
        ]),
    ]),
    isolated("lost-state", &[Trouble], "A connector that has lost its state finds its users and groups again.", &[
        start(),
        step("SCIM_STATE_DIR is emptied, and Dee joins Engineering", &[LoseState, Join("dee", "Dee", "Park"), AddMember("Engineering", "dee")]),
        step("Bo leaves, and Ada moves to Sales", &[Leave("bo"), RemoveMember("Engineering", "ada"), AddMember("Sales", "ada")]),
    ]),
    Scenario { kind: ScenarioKind::EachRequest, ..scenario("each-request", &[Trouble], "Whichever request of a busy run fails, nobody is harmed and no change is lost.", &[
        start(),
        step("Dee joins Engineering, Bo leaves, Cy changes her name and joins Engineering, and Sales makes way for Support", &[
            Join("dee", "Dee", "Park"), AddMember("Engineering", "dee"), Leave("bo"), SetFamilyName("cy", "Moss"),
            AddMember("Engineering", "cy"), RemoveGroup("Sales"), AddGroup("Support", &["ada"]),
        ]),
    ]) },
] }
