//! The table of all scenarios.
//!
//! Each starts in a sandbox that has the organization `acme`. Once the connector has created the
//! company's first group, the team `platform` is linked to it.

use super::company::Edit::*;
use super::scenario::Area::{Groups, People, Roles, Size, Trouble};
use super::scenario::InjectedFault::{
    CreateFails, FirstRequestFails, LostReply, RateLimit, UpdateFails,
};
use super::scenario::{Scenario, Step, step};

#[rustfmt::skip]
const START: Step = step("The company starts with Ada and Bo in Engineering, and Cy in Sales", &[
    Join("ada", "Ada", "Lee"), Join("bo", "Bo", "Berg"), Join("cy", "Cy", "Diaz"),
    AddGroup("Engineering", &["ada", "bo"]), AddGroup("Sales", &["cy"]),
]);

const MATCHES_BY_NAME: &str =
    "Or the connector finds people by their userName or email. Match on an id that never changes.";
const LOSES_THE_ID: &str = "Or the connector does not know the id, because the reply to the create \
    was lost. After a lost reply or a 409, look the resource up.";

#[rustfmt::skip]
pub const SCENARIOS: &[Scenario] = &[
    Scenario { name: "joiner", areas: &[People], about: "A joiner gets an account.", steps: &[
        START,
        step("Dee joins Engineering", &[Join("dee", "Dee", "Park"), AddMember("Engineering", "dee")]),
    ] },
    Scenario { name: "changed-name", areas: &[People], about: "A changed name and email reach the account.", steps: &[
        START,
        step("Ada changes her family name", &[SetFamilyName("ada", "Moss")]),
        step("Ada goes by another display name", &[SetDisplayName("ada", "Dr. A. Moss")]),
        step("Ada gets a new email, and keeps her userName", &[SetEmail("ada", "ada.moss@example.com")]).hint(MATCHES_BY_NAME),
    ] },
    Scenario { name: "changed-username", areas: &[People], about: "A changed `userName` renames the same account.", steps: &[
        START,
        step("Ada gets a new userName and email", &[SetUserName("ada", "ada.moss@example.com")])
            .hint(MATCHES_BY_NAME),
    ] },
    Scenario { name: "leaver", areas: &[People], about: "A leaver is suspended, and not deleted.", steps: &[
        START,
        step("Bo leaves", &[Leave("bo")]),
    ] },
    Scenario { name: "rehire", areas: &[People], about: "A rehire gets the same account back.", steps: &[
        START,
        step("Bo leaves", &[Leave("bo")]),
        step("Bo is hired again", &[Rehire("bo")]),
    ] },
    Scenario { name: "namesake", areas: &[People], about: "A namesake never gets another person's account. GHES may refuse one who has a leaver's `userName`.", steps: &[
        START,
        step("A second Ada Lee joins, with a userName of her own", &[Join("ada.lee", "Ada", "Lee")]),
        step("Bo leaves", &[Leave("bo")]),
        step("Another Bo joins, and is given the first one's userName", &[
            Join("bo2", "Bo", "Kim"), SetUserName("bo2", "bo@example.com"), Refused("bo2"),
        ]),
    ] },
    Scenario { name: "administrator", areas: &[People, Roles], about: "An administrator is made and unmade.", steps: &[
        START,
        step("Ada becomes an administrator, and Dee joins as one", &[
            SetAdmin("ada", true), Join("dee", "Dee", "Park"), SetAdmin("dee", true),
        ]),
        step("Nothing changes", &[]),
        step("Ada is no longer an administrator", &[SetAdmin("ada", false)]),
        step("Dee, who is still an administrator, leaves", &[Leave("dee")]),
    ] },
    Scenario { name: "special-characters", areas: &[People], about: "Names with accents and apostrophes arrive as they are.", steps: &[
        START,
        step("José García and Siobhán O'Brien join", &[Join("jose", "José", "García"), Join("s.o'brien", "Siobhán", "O'Brien")])
            .hint("Or the connector does not read or send UTF-8, or builds JSON, a filter or a shell command by joining strings."),
        step("José becomes García Müller, and Siobhán leaves", &[SetFamilyName("jose", "García Müller"), Leave("s.o'brien")]),
    ] },
    Scenario { name: "existing-account", areas: &[People], about: "A person who has an account on GHES already keeps it.", steps: &[
        START,
        step("Dee, who has a local account, joins", &[Join("dee", "Dee", "Park"), HasAccount("dee")]),
        step("Dee leaves", &[Leave("dee")]),
    ] },

    Scenario { name: "mover", areas: &[Groups], about: "A mover leaves one group and its team, and joins another.", steps: &[
        START,
        step("Bo moves from Engineering to Sales", &[RemoveMember("Engineering", "bo"), AddMember("Sales", "bo")]),
    ] },
    Scenario { name: "group-rename", areas: &[Groups], about: "A renamed group keeps its members and its team.", steps: &[
        START,
        step("Engineering is renamed to Development", &[RenameGroup("Engineering", "Development")]),
    ] },
    Scenario { name: "last-member", areas: &[Groups], about: "A group that loses its last member is empty.", steps: &[
        START,
        step("Bo leaves Engineering", &[RemoveMember("Engineering", "bo")]),
        step("Ada, its last member, leaves Engineering", &[RemoveMember("Engineering", "ada")])
            .hint("Or the connector skips a group that has no members, or takes an empty list to mean that nothing has changed."),
    ] },
    Scenario { name: "group-removed", areas: &[Groups], about: "A group that is removed ends deleted or empty.", steps: &[
        START,
        step("Engineering is removed", &[RemoveGroup("Engineering")]),
    ] },

    Scenario { name: "second-run", areas: &[Size], about: "A run that has nothing to do writes nothing.", steps: &[
        START,
        step("Nothing changes", &[]),
        step("Bo leaves", &[Leave("bo")]),
        step("Nothing changes", &[]),
    ] },
    Scenario { name: "many-users", areas: &[Size], about: "Users beyond the first page are kept up to date.", steps: &[
        step("The company starts with 105 people", &[CrowdJoins]),
        step("One of the last people leaves, and another changes their name", &[Leave("person104"), SetFamilyName("person105", "Moss")]),
    ] },
    Scenario { name: "many-groups", areas: &[Size, Groups], about: "Groups beyond the first page are kept up to date.", steps: &[
        START,
        step("105 groups are added", &[AddCrowdOfGroups("ada")]),
        step("Bo takes Ada's place in the last group", &[RemoveMember("Group105", "ada"), AddMember("Group105", "bo")]),
    ] },
    Scenario { name: "large-group", areas: &[Size, Groups], about: "A group is changed although its PATCH answers 204 without a body.", steps: &[
        step("The company starts with 105 people, who are all in one group", &[CrowdJoins, AddGroup("Everybody", &[]), AddEverybody("Everybody")]),
        step("One person leaves the group, and Dee joins it", &[
            RemoveMember("Everybody", "person1"), Join("dee", "Dee", "Park"), AddMember("Everybody", "dee"),
        ]),
    ] },

    Scenario { name: "refused-409", areas: &[Trouble], about: "A person whose login is taken does not stop the others.", steps: &[
        START,
        step("Al joins, but his userName gives the login of Ada. After him in the file, Dee joins and Bo leaves", &[
            Join("al", "Al", "Adams"), SetUserName("al", "ada@partner.example"), Refused("al"), AddMember("Engineering", "al"),
            Join("dee", "Dee", "Park"), AddMember("Engineering", "dee"), Leave("bo"),
        ]),
    ] },
    Scenario { name: "refused-400", areas: &[Trouble], about: "A person whose login is too long does not stop the others.", steps: &[
        START,
        step("Maximiliana joins, but her login is too long. After her in the file, Dee joins and Bo leaves", &[
            Join("max", "Maximiliana", "Featherstonehaugh-Cholmondeley"),
            SetUserName("max", "maximiliana.featherstonehaugh-cholmondeley@example.com"), Refused("max"), AddMember("Engineering", "max"),
            Join("dee", "Dee", "Park"), AddMember("Engineering", "dee"), Leave("bo"),
        ]),
    ] },
    Scenario { name: "rate-limit", areas: &[Trouble], about: "A 429 is tried again, and not before its `Retry-After`.", steps: &[
        START,
        step("Dee joins, and the create gets 429", &[Join("dee", "Dee", "Park")]).with(RateLimit),
    ] },
    Scenario { name: "unavailable", areas: &[Trouble], about: "A 503 loses no change.", steps: &[
        START,
        step("Bo leaves, and the first request gets 503", &[Leave("bo")]).with(FirstRequestFails),
        step("Dee joins, and the create gets 503", &[Join("dee", "Dee", "Park")]).with(CreateFails),
        step("Cy leaves, and the update gets 503", &[Leave("cy")]).with(UpdateFails),
    ] },
    Scenario { name: "lost-reply", areas: &[Trouble], about: "A user whose create lost its reply can still be suspended.", steps: &[
        START,
        step("Dee joins, and the reply to the create is lost", &[Join("dee", "Dee", "Park"), AddMember("Engineering", "dee")])
            .with(LostReply("/Users")).hint(LOSES_THE_ID),
        step("Dee leaves", &[Leave("dee")]).hint(LOSES_THE_ID),
    ] },
    Scenario { name: "lost-group-reply", areas: &[Trouble, Groups], about: "A group whose create lost its reply exists once, and can still be changed.", steps: &[
        START,
        step("Support is added, and the reply to the create is lost", &[AddGroup("Support", &["ada"])])
            .with(LostReply("/Groups")).hint(LOSES_THE_ID),
        step("Cy joins Support", &[AddMember("Support", "cy")]).hint(LOSES_THE_ID),
    ] },
];
