//! Who is looking at the inspector, and at which sandbox.

#[derive(Clone, Default)]
pub struct Viewer {
    /// The id of the sandbox that is shown, or `None` for the main directory.
    pub sandbox: Option<String>,
    /// Whether they have one of the server's own tokens, and so may open any sandbox.
    pub may_switch: bool,
}
