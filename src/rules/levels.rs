//! The level of every rule, as a mode and the exceptions to it set them.

use super::level::Level;
use super::table::Rule;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Lenient,
    Default,
    Strict,
}

#[derive(Clone, Copy, Debug)]
pub struct Levels([Level; Rule::ALL.len()]);

impl Levels {
    pub fn new(mode: Mode) -> Self {
        Self(std::array::from_fn(|index| match mode {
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
