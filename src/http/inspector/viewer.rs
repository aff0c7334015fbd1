//! The person who is using the inspector, and the sandbox that they see.

#[derive(Clone, Default)]
pub struct Viewer {
    /// The id of the sandbox that is shown, or `None` for the main directory.
    pub sandbox: Option<String>,
    /// Whether the viewer has one of the server's own tokens, and so may open any sandbox.
    pub may_switch: bool,
}
