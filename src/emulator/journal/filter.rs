//! Selection of journal entries.

use super::exchange::Exchange;
use crate::base::parameters::Parameters;
use crate::base::text::{fold, quote};
use crate::rules::{Reason, Refusal, Rule, UnknownRule};

/// Selects journal entries. The default selects all of them.
#[derive(Default)]
pub struct RequestFilter<'a> {
    method: Option<&'a str>,
    path: Option<&'a str>,
    /// A part of the path or of the query, in any letter case.
    url: Option<&'a str>,
    status: Option<std::ops::RangeInclusive<u16>>,
    only_failures: bool,
    pub rule: Option<Rule>,
}

impl<'a> RequestFilter<'a> {
    pub fn read(parameters: &'a Parameters) -> Result<Self, Refusal> {
        let get = |name| {
            Ok::<_, Refusal>(parameters.get(name)?.map(str::trim).filter(|text| !text.is_empty()))
        };
        let status = |text: &str| {
            let bound = |digit| text.replace(['x', 'X'], digit).parse::<u16>();
            let range = bound("0").and_then(|low| Ok(low..=bound("9")?));
            range.map_err(|_| {
                format!("status must be like 404 or 4xx, or failed, not {}.", quote(text))
            })
        };
        let invalid = |cause: String| Reason::InvalidValue.because(cause);
        let only_failures = get("status")? == Some("failed");
        Ok(Self {
            method: get("method")?,
            path: get("path")?,
            url: get("url")?,
            only_failures,
            status: if only_failures {
                None
            } else {
                get("status")?.map(status).transpose().map_err(invalid)?
            },
            rule: get("rule")?
                .map(str::parse)
                .transpose()
                .map_err(|error: UnknownRule| invalid(error.to_string()))?,
        })
    }

    /// Makes the text for the path match the query too, as the inspector's one search box does.
    pub fn searching_query_too(self) -> Self {
        Self { path: None, url: self.path.or(self.url), ..self }
    }

    pub fn matches(&self, exchange: &Exchange) -> bool {
        let is_in_url = |text: &str| {
            [exchange.target(), exchange.decoded_target()]
                .iter()
                .any(|it| fold(it).contains(&fold(text)))
        };
        self.method.is_none_or(|method| method.eq_ignore_ascii_case(&exchange.method))
            && self.path.is_none_or(|path| exchange.path.contains(path))
            && self.url.is_none_or(is_in_url)
            && (!self.only_failures || exchange.has_failed())
            && self.status.as_ref().is_none_or(|range| range.contains(&exchange.status))
            && self
                .rule
                .is_none_or(|rule| exchange.findings.iter().any(|finding| finding.rule == rule))
    }
}
