//! The exports that are recognised. In each list the first match wins, and the last shape is also
//! used for a file whose required column is named by `--column`.

use super::field::InputField::{self, *};
use super::shapes::FileShape;

pub const TEMPLATE: &str = "Entra ID's template for creating users";
pub const DIRECTORY: &str = "a directory's entries, from csvde or as LDIF";
pub const JUMPCLOUD: &str = "JumpCloud users";
pub const ONELOGIN: &str = "OneLogin users";
pub const ORGANIZATIONS: &str = "GHES's report of organizations";
pub const DIRECTORY_GROUPS: &str = "a directory's entries with their groups";
pub const GRAPH_GROUPS: &str = "Graph's groups with their members";

/// Old names and addresses are looked for in these columns, in every shape.
const OLD_NAMES: &str = "onPremisesSamAccountName|onPremisesUserPrincipalName|mailNickname|sAMAccountName|uid|oldNames|oldName";
const OLD_EMAILS: &str = "proxyAddresses|otherMails|profile.secondEmail|_embedded.user.profile.secondEmail|aliases|aliases.*|\
    alternateEmail|emails.all|oldEmails|oldEmail";
const OTHER_IDS: &str = "id|objectId|userPrincipalName|dn|distinguishedName|sAMAccountName|uid|profile.login|primaryEmail";

/// A list with its own `userName` has a directory's columns only as old names.
const OWN_USER_NAME: &str = "userName+!userPrincipalName";

/// These fields are read from a file of people of any shape.
pub const OF_ANY_PEOPLE: FileShape = FileShape::new(
    "",
    "",
    &[(OldNames, OLD_NAMES), (OldEmails, OLD_EMAILS), (OtherIds, OTHER_IDS)],
);

const GRAPH: &[(InputField, &str)] = &[
    (UserName, "userPrincipalName"),
    (ExternalId, "objectId|id"),
    (Email, "mail"),
    (DisplayName, "displayName"),
    (Enabled, "accountEnabled"),
    (ObjectType, "objectType|@odata.type|isUser"),
];

#[rustfmt::skip]
pub const OF_PEOPLE: &[FileShape] = &[
    FileShape::new(TEMPLATE, "[userPrincipalName]", &[
        (UserName, "[userPrincipalName]"), (DisplayName, "[displayName]"), (Enabled, "[accountEnabled]"),
    ]).of_entra(),
    FileShape::new(ONELOGIN, "invalid_login_attempts|username+status+samaccountname", &[
        (UserName, "username|email"), (ExternalId, "id"), (Email, "email"), (DisplayName, "firstname+lastname"),
        (Enabled, "status|state"),
    ]),
    FileShape::new(DIRECTORY, "dn", &[
        (UserName, "userPrincipalName|sAMAccountName|uid"), (ExternalId, "objectGUID|entryUUID"), (Email, "mail|EmailAddress"),
        (DisplayName, "displayName|cn|name"), (Enabled, "Enabled"), (Disabled, "userAccountControl"), (ObjectType, "objectClass"),
    ]).unless(OWN_USER_NAME),
    FileShape::new("Active Directory users", "SamAccountName|DistinguishedName|ObjectGUID|Enabled|userAccountControl", &[
        (UserName, "UserPrincipalName|SamAccountName"), (ExternalId, "ObjectGUID"), (Email, "EmailAddress|mail"),
        (DisplayName, "DisplayName|Name"), (Enabled, "Enabled"), (Disabled, "userAccountControl"), (ObjectType, "ObjectClass"),
    ]).unless(OWN_USER_NAME),
    FileShape::new("Microsoft 365 users", "Block credential|Proxy addresses+!mail", &[
        (UserName, "User principal name"), (ExternalId, "Object Id|id"), (Email, "mail|Proxy addresses"),
        (DisplayName, "Display name"), (Enabled, "Block credential|accountEnabled"),
    ]).of_entra(),
    FileShape::new("Entra ID group members", "isUser|isGroup|deviceId", GRAPH).of_entra(),
    FileShape::new("Entra ID users, from its portal, Graph, az or Get-MgUser", "", GRAPH).of_entra(),
    FileShape::new("Okta's assignments of an app", "", &[
        (UserName, "credentials.userName"), (ExternalId, "id"), (Email, "profile.email|_embedded.user.profile.email"),
        (DisplayName, "profile.displayName|profile.firstName+profile.lastName|_embedded.user.profile.firstName+_embedded.user.profile.lastName"),
        (Enabled, "_embedded.user.status"),
    ]).paged_by(&[50, 500]),
    FileShape::new("Okta's API", "", &[
        (UserName, "profile.login"), (ExternalId, "id"), (Email, "profile.email"),
        (DisplayName, "profile.displayName|profile.firstName+profile.lastName"), (Enabled, "status"),
    ]).paged_by(&[200]),
    FileShape::new("Okta's Password Health report", "User|Status|Authentication Source|Activation date", &[
        (UserName, "Login"), (DisplayName, "User"), (Enabled, "Status"),
    ]),
    FileShape::new("Okta users from rockstar", "User Id|Primary email", &[
        (UserName, "Username"), (ExternalId, "User Id"), (Email, "Primary email"),
        (DisplayName, "First name+Last name"), (Enabled, "Status"),
    ]),
    FileShape::new("Google Workspace users", "", &[
        (UserName, "Email Address [Required]"), (Email, "Email Address [Required]"),
        (DisplayName, "First Name [Required]+Last Name [Required]"), (Enabled, "Status [READ ONLY]"),
    ]),
    FileShape::new("Google Workspace users, from its API or GAM", "primaryEmail+!userName", &[
        (UserName, "primaryEmail"), (ExternalId, "id"), (Email, "primaryEmail"),
        (DisplayName, "name.fullName|name.givenName+name.familyName"), (Disabled, "suspended|archived"),
    ]),
    FileShape::new(JUMPCLOUD, "results[]+username|_id+account_locked|_id+activated", &[
        (UserName, "email|username"), (ExternalId, "id|_id"), (Email, "email"), (DisplayName, "displayname|firstname+lastname"),
        (Enabled, "state"), (Disabled, "suspended"), (OldNames, "username"),
    ]),
    FileShape::new("SCIM users", "Resources[]|schemas", &[
        (UserName, "userName"), (ExternalId, "externalId|id"), (Email, "emails|email"),
        (DisplayName, "displayName|name.formatted"), (Enabled, "active"),
    ]).unless("enabled|accountEnabled|status"),
    FileShape::new("a plain list of people", "", &[
        (UserName, "userName"), (ExternalId, "externalId|objectId|id"), (Email, "email|mail|emailAddress"),
        (DisplayName, "displayName|name"), (Enabled, "enabled|active|accountEnabled|status"),
        (Disabled, "disabled|suspended|userAccountControl"),
    ]),
];

#[rustfmt::skip]
pub const OF_ACCOUNTS: &[FileShape] = &[
    FileShape::new(ORGANIZATIONS, "owners", &[(Login, "login")]),
    FileShape::new("GHES's report of users", "suspended?|dormant?|raw_login", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspended?"),
        (LastActive, "last_active"), (Repositories, "repos"), (AccountId, "id"), (Dormant, "dormant?"),
    ]),
    FileShape::new("ghe-user-csv", "suspension_status|creation_date", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "role"), (Suspended, "suspension_status"), (Repositories, "repos"),
    ]),
    FileShape::new("GHES's API", "site_admin|node_id", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "site_admin"), (Suspended, "suspended_at"), (AccountType, "type"),
        (AccountId, "id"),
    ]).paged_by(&[30, 100]),
    FileShape::new("a plain list of accounts", "", &[
        (Login, "login"), (AccountEmail, "email"), (SiteAdmin, "siteAdmin|role"), (Suspended, "suspended"), (AccountType, "type"),
        (LastActive, "last_active"), (Repositories, "repos|repositories"), (AccountId, "id"), (Dormant, "dormant"),
    ]),
];

#[rustfmt::skip]
pub const OF_GROUPS: &[FileShape] = &[
    FileShape::new(DIRECTORY_GROUPS, "memberOf|dn+member|dn+uniqueMember|dn+memberUid", &[
        (Member, "userPrincipalName|sAMAccountName|uid|dn|distinguishedName|mail"), (GroupId, "dn|distinguishedName"),
        (MemberType, "objectClass"), (MemberOf, "memberOf"), (Members, "member|uniqueMember|memberUid"),
    ]),
    FileShape::new("SCIM groups", "Resources[]+!userName|members.value", &[
        (Group, "displayName"), (GroupId, "id|externalId"), (Member, "members.value"), (MemberType, "members.type"),
        (MemberName, "members.display"), (MemberCount, "members.count"),
    ]),
    FileShape::new(GRAPH_GROUPS, "members.count|securityEnabled+!@odata.type", &[
        (Group, "displayName"), (GroupId, "id"), (Member, "members.userPrincipalName|members.id|members.mail|members"),
        (MemberType, "members.@odata.type"), (MemberName, "members.displayName"), (MemberCount, "members.count"),
        (SecurityEnabled, "securityEnabled"),
    ]),
    FileShape::new("GAM's group members", "group+type+email", &[(Group, "group"), (Member, "email|id"), (MemberType, "type")]),
    FileShape::new("Google's members of groups", "", &[
        (Member, "Member Email"), (Group, "Group Email [Required]|Group Email|group"), (MemberType, "Member Type"),
    ]),
    FileShape::new("Okta's members of a group", "profile.login", &[(Member, "profile.login|id")]).paged_by(&[200, 1000]),
    FileShape::new("Entra ID's members of a group", "@odata.type|objectType+!group|isUser+!group", &[
        (Member, "userPrincipalName|id|objectId|mail"), (MemberType, "objectType|@odata.type|isUser"), (MemberName, "displayName"),
    ]),
    FileShape::new("a plain list of members", "", &[
        (Member, "userName|userPrincipalName|member|sAMAccountName|email|mail"), (Group, "group|groupName"),
        (MemberType, "objectType|objectClass|memberType"),
    ]),
];
