//! What a spreadsheet does to a file: it turns names into numbers and dates, and writes dates in its
//! own way.

use chrono::{Month, NaiveDate};

use super::formats::Format;

/// A spreadsheet keeps this many digits of a number, and turns the rest into zeros.
const KEPT_DIGITS: usize = 15;

/// Tells which of a file's names and ids may not be what was exported.
pub struct Changes {
    is_table: bool,
    may_drop_zeros: bool,
}

impl Changes {
    pub fn in_file<'a>(format: Format, mut names: impl Iterator<Item = &'a str>) -> Self {
        let may_drop_zeros = match format {
            // Each cell has a type of its own, and its display format may add zeros.
            Format::Workbook => true,
            Format::Csv => !names.any(|name| is_number(name) && name.starts_with('0')),
            Format::Json | Format::Ldif => false,
        };
        Self { is_table: matches!(format, Format::Workbook | Format::Csv), may_drop_zeros }
    }

    pub fn may_affect_name(&self, name: &str) -> bool {
        self.may_affect_id(name)
            || self.may_drop_zeros && is_number(name) && !name.starts_with('0')
            || self.is_table && is_date(name)
    }

    pub fn may_affect_id(&self, id: &str) -> bool {
        let is_rounded = is_number(id) && id.len() > KEPT_DIGITS && id.ends_with('0');
        let is_scientific = id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok();
        self.is_table && (is_rounded || is_scientific)
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Returns true for `1-Mar`, `Mar-01` and `2026-03-01`, which a name such as `mar1` can become.
fn is_date(text: &str) -> bool {
    let is_month = |word: &str| {
        word.len() == 3 && word.starts_with(char::is_uppercase) && word.parse::<Month>().is_ok()
    };
    let is_short = |(a, b)| is_number(a) && is_month(b) || is_month(a) && is_number(b);
    text.split_once('-').is_some_and(is_short) || text.parse::<NaiveDate>().is_ok()
}

/// The two ways to read a date such as `1/5/2022`. Both are the same if the year comes first.
#[derive(Clone, Copy)]
pub struct WrittenDate {
    day_first: Option<NaiveDate>,
    month_first: Option<NaiveDate>,
}

impl WrittenDate {
    pub fn parse(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.split([' ', 'T', ',']).next()?.split(['-', '/', '.']).collect();
        let [a, b, c] = <[&str; 3]>::try_from(parts).ok()?;
        let date = |year: &str, month: &str, day: &str| {
            let century = if year.len() == 2 { 2000 } else { 0 };
            let year = i32::from(year.parse::<u16>().ok()?) + century;
            NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)
        };
        let (day_first, month_first) = match a.len() {
            4 => (date(a, b, c), date(a, b, c)),
            _ => (date(c, b, a), date(c, a, b)),
        };
        day_first.or(month_first).map(|_| Self { day_first, month_first })
    }

    pub fn earliest(self) -> Option<NaiveDate> {
        self.day_first.into_iter().chain(self.month_first).min()
    }

    /// Returns a function that reads a date in the order that the file's other dates show.
    pub fn reader(all: impl Iterator<Item = Self> + Clone) -> impl Fn(Self) -> Option<NaiveDate> {
        let fits_day_first = all.clone().all(|date| date.day_first.is_some());
        let fits_month_first = all.into_iter().all(|date| date.month_first.is_some());
        move |Self { day_first, month_first }| match (day_first, month_first) {
            (Some(a), Some(b)) if a == b => Some(a),
            (Some(_), Some(_)) if fits_day_first == fits_month_first => None,
            _ if fits_day_first && day_first.is_some() => day_first,
            _ => month_first.or(day_first),
        }
    }
}
