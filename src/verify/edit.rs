//! The changes that a step can make to the company.

/// One change. It names a person by a handle such as `ada`, which is also their first login, and a
/// group by its first name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    /// A person joins, with their given name and their family name.
    Join(&'static str, &'static str, &'static str),
    /// People called `person1` and so on join, until the company has had this many.
    GrowTo(usize),
    Leave(&'static str),
    Rehire(&'static str),
    SetFamilyName(&'static str, &'static str),
    SetDisplayName(&'static str, &'static str),
    SetEmail(&'static str, &'static str),
    /// The person gets this `userName`. If it is an address, it is also their new email.
    SetUserName(&'static str, &'static str),
    /// Works like [`Self::SetUserName`], with a name that is made from the person's handle.
    RestyleUserName(&'static str, NameStyle),
    RestyleEmail(&'static str, NameStyle),
    SetAdmin(&'static str, bool),
    /// The person has a local account on GHES already.
    HasAccount(&'static str),
    /// GHES will not take the person until they get another `userName`. They come second in the
    /// file, so that there are people on both sides of them.
    Refused(&'static str),
    /// An administrator deletes the person's user on GHES, without telling the connector.
    DeletedOnServer(&'static str),
    /// `SCIM_STATE_DIR` is emptied.
    LoseState,
    AddGroup(&'static str, &'static [&'static str]),
    /// Groups called `Group1` and so on are added until there are this many, each with one member.
    GrowGroupsTo(usize, &'static str),
    /// Everybody joins the group.
    AddEverybody(&'static str),
    AddMember(&'static str, &'static str),
    RemoveMember(&'static str, &'static str),
    RenameGroup(&'static str, &'static str),
    RemoveGroup(&'static str),
}

impl Edit {
    /// Returns the handle of the one person whom the edit is about.
    pub fn person(self) -> Option<&'static str> {
        match self {
            Self::Join(handle, ..)
            | Self::Leave(handle)
            | Self::Rehire(handle)
            | Self::SetFamilyName(handle, _)
            | Self::SetDisplayName(handle, _)
            | Self::SetEmail(handle, _)
            | Self::SetUserName(handle, _)
            | Self::RestyleUserName(handle, _)
            | Self::RestyleEmail(handle, _)
            | Self::SetAdmin(handle, _)
            | Self::HasAccount(handle)
            | Self::Refused(handle)
            | Self::DeletedOnServer(handle)
            | Self::AddMember(_, handle)
            | Self::RemoveMember(_, handle) => Some(handle),
            _ => None,
        }
    }

    /// Returns the first name of the one group that the edit is about.
    pub fn group(self) -> Option<&'static str> {
        match self {
            Self::AddGroup(handle, _)
            | Self::AddEverybody(handle)
            | Self::AddMember(handle, _)
            | Self::RemoveMember(handle, _)
            | Self::RenameGroup(handle, _)
            | Self::RemoveGroup(handle) => Some(handle),
            _ => None,
        }
    }
}

/// A kind of `userName` that companies have. GHES accepts all but the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameStyle {
    Capitals,
    UpperCase,
    OtherDomain,
    Apostrophe,
    Plus,
    Underscore,
    Digits,
    Long,
    Bare,
    WindowsDomain,
    Number,
    TooLong,
}

impl NameStyle {
    pub const ADDRESSES: [Self; 8] = [
        Self::Capitals,
        Self::UpperCase,
        Self::OtherDomain,
        Self::Apostrophe,
        Self::Plus,
        Self::Underscore,
        Self::Digits,
        Self::Long,
    ];
    pub const OTHERS: [Self; 3] = [Self::Bare, Self::WindowsDomain, Self::Number];

    /// Returns a name that no other person gets.
    pub fn name(self, handle: &str, id: &str) -> String {
        let (initial, rest) = handle.split_at_checked(1).unwrap_or_default();
        match self {
            Self::Capitals => format!("{}{rest}.McKay@Example.com", initial.to_uppercase()),
            Self::UpperCase => format!("{}@EXAMPLE.COM", handle.to_uppercase()),
            Self::OtherDomain => format!("{handle}@eu.example.org"),
            Self::Apostrophe => format!("{handle}.o'neil@example.com"),
            Self::Plus => format!("{handle}+github@example.com"),
            Self::Underscore => format!("ext_{handle}@example.com"),
            Self::Digits => format!("{handle}-02@example.com"),
            // The cloud's longest shortcode leaves 30 characters for a name.
            Self::Long => {
                format!("{:.30}@example.com", format!("{handle}.featherstonehaughcholmondeley"))
            }
            Self::TooLong => {
                format!("{handle}.wolfeschlegelsteinhausen-bergerdorff-senior@example.com")
            }
            Self::Bare => handle.into(),
            Self::WindowsDomain => format!("CORP\\{handle}"),
            Self::Number => format!("{:0>6}", id.trim_start_matches(char::is_alphabetic)),
        }
    }
}
