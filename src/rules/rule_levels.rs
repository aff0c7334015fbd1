//! The configured level of every rule: a mode, and the overrides for single rules.

use super::level::Level;
use super::table::Rule;

/// A preset for all levels: warn for every rule, use each rule's default, or deny every rule. No
/// mode changes the level of a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Lenient,
    Default,
    Strict,
}

/// The level of each rule, indexed by [`Rule`].
#[derive(Clone, Copy, Debug)]
pub struct RuleLevels([Level; Rule::ALL.len()]);

impl RuleLevels {
    pub fn new(mode: Mode) -> Self {
        Self(std::array::from_fn(|index| match mode {
            _ if Rule::ALL[index].is_note() => Level::Note,
            Mode::Lenient => Level::Warn,
            Mode::Default => Rule::ALL[index].info().default,
            Mode::Strict => Level::Deny,
        }))
    }

    pub const ALLOW_ALL: Self = Self([Level::Allow; Rule::ALL.len()]);

    pub fn get(&self, rule: Rule) -> Level {
        self.0[rule as usize]
    }

    pub fn set(&mut self, rule: Rule, level: Level) {
        self.0[rule as usize] = level;
    }

    pub fn denies(&self, rule: Rule) -> bool {
        self.get(rule) == Level::Deny
    }
}
