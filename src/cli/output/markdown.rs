//! Markdown in which users' text stays text, and which fits in a job summary of GitHub Actions.

use crate::base::text::{counted, shorten};

/// GitHub drops a step's whole summary above 1 MiB. This leaves the step room for a few more lines.
const MAX_BYTES: usize = 1_000_000;
/// In a page that is too large, a text is cut to this length, so that it cannot crowd out the rest.
const SHORT_CHARS: usize = 1000;
const SHORT_BLOCK_BYTES: usize = 32 * 1024;
/// Enough for the sentence that counts what a list leaves out.
const OMISSION_BYTES: usize = 100;
const SHORTENED: &str = "\n**This report is shortened to fit in a job summary.** A text that was cut \
    ends in an ellipsis. `--format json` has everything.\n";

/// A page under construction. All text from outside must pass through one of its methods, and all
/// that can repeat without a limit must be in a list.
#[derive(Default)]
pub struct MarkdownPage {
    parts: Vec<Part>,
    is_short: bool,
}

enum Part {
    Fixed(String),
    List { noun: &'static str, items: Vec<String> },
}

/// Returns the page that `build` makes. If that is too large, it is built again with shorter texts,
/// and its longest lists lose their ends.
pub fn render(build: impl Fn(&mut MarkdownPage)) -> String {
    let mut page = MarkdownPage::default();
    build(&mut page);
    if page.parts.iter().map(Part::len).sum::<usize>() > MAX_BYTES {
        page = MarkdownPage { parts: Vec::new(), is_short: true };
        build(&mut page);
        page.push(SHORTENED);
    }
    let room = page.room_for_each_list();
    page.parts.iter().map(|part| part.render(room)).collect()
}

impl MarkdownPage {
    /// Adds Markdown that is always shown.
    pub fn push(&mut self, markdown: impl Into<String>) {
        self.parts.push(Part::Fixed(markdown.into()));
    }

    /// Adds rows, bullets or sections, each of which ends its last line. If some have to be left
    /// out, they are counted as `noun`.
    pub fn push_list(&mut self, noun: &'static str, items: Vec<String>) {
        self.parts.push(Part::List { noun, items });
    }

    /// Escapes whatever could be markup, a link or the end of a cell.
    pub fn text(&self, text: &str) -> String {
        escape(&self.line(text))
    }

    /// Escapes like [`MarkdownPage::text`], but keeps what is between backticks as code, for a table cell.
    pub fn prose(&self, text: &str) -> String {
        let line = self.line(text);
        let mut rest = line.as_str();
        let mut markdown = String::new();
        while let Some((before, after)) = rest.split_once('`')
            && let Some((code, after)) = after.split_once('`')
            && !code.is_empty()
            && !after.starts_with('`')
        {
            markdown += &format!("{}`{}`", escape(before), code.replace('|', "\\|"));
            rest = after;
        }
        markdown + &escape(rest)
    }

    /// Returns a code span that `text` cannot end.
    pub fn code(&self, text: &str) -> String {
        let line = self.line(text);
        let fence = fence(&line, 1);
        format!("{fence} {line} {fence}")
    }

    /// Returns a code span that cannot end its table cell either.
    pub fn cell_code(&self, text: &str) -> String {
        self.code(text).replace('|', "\\|")
    }

    /// Returns a code block that `text` cannot end.
    pub fn code_block(&self, text: &str) -> String {
        let mut block = String::new();
        for line in text.lines() {
            if self.is_short && block.len() > SHORT_BLOCK_BYTES {
                block += "…\n";
                break;
            }
            block += &(self.line(line) + "\n");
        }
        let fence = fence(&block, 3);
        format!("{fence}text\n{block}{fence}\n")
    }

    fn line(&self, text: &str) -> String {
        shorten(text, if self.is_short { SHORT_CHARS } else { usize::MAX })
    }

    /// Returns the most bytes that a list may take. The lists get equal shares, and what a small
    /// one does not need goes to the others.
    fn room_for_each_list(&self) -> usize {
        if !self.is_short {
            return usize::MAX;
        }
        let mut room = MAX_BYTES;
        let mut sizes = Vec::new();
        for part in &self.parts {
            match part {
                Part::Fixed(text) => room = room.saturating_sub(text.len()),
                Part::List { .. } => sizes.push(part.len()),
            }
        }
        room = room.saturating_sub(sizes.len() * OMISSION_BYTES);
        sizes.sort_unstable();
        for (index, size) in sizes.iter().enumerate() {
            let share = room / (sizes.len() - index);
            if *size > share {
                return share;
            }
            room -= size;
        }
        usize::MAX
    }
}

impl Part {
    fn len(&self) -> usize {
        match self {
            Self::Fixed(text) => text.len(),
            Self::List { items, .. } => items.iter().map(String::len).sum(),
        }
    }

    fn render(&self, room: usize) -> String {
        let (noun, items) = match self {
            Self::Fixed(text) => return text.clone(),
            Self::List { noun, items } => (noun, items),
        };
        let mut text = String::new();
        for (index, item) in items.iter().enumerate() {
            if text.len() + item.len() > room {
                let left_out = counted((items.len() - index) as u64, noun);
                return format!("{text}\n*Left out here: {left_out}.*\n");
            }
            text += item;
        }
        text
    }
}

fn escape(line: &str) -> String {
    let mut escaped = String::new();
    for c in line.chars() {
        if "\\`*_[]<>|&~$#@".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped.replace("://", "\\://").replace("www.", "www\\.")
}

/// Returns at least `shortest` backticks, and more than any run of them in `text`.
fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_page_that_fits_is_whole() {
        let text = "x".repeat(MAX_BYTES);
        assert!(render(|page| page.push_list("row", vec![page.text(&text)])) == text);
    }

    #[test]
    fn a_long_list_leaves_room_for_a_short_one_after_it() {
        let text = render(|page| {
            page.push_list("row", vec!["- long\n".into(); MAX_BYTES]);
            page.push_list("row", vec!["- short\n".into(); 10]);
        });
        assert!((MAX_BYTES - 1000..=MAX_BYTES).contains(&text.len()));
        let left_out = MAX_BYTES - text.matches("- long\n").count();
        assert!(text.contains(&format!("- long\n\n*Left out here: {left_out} rows.*\n")));
        assert_eq!(text.matches("- short\n").count(), 10);
    }

    #[test]
    fn code_blocks_that_are_cut_are_still_closed() {
        let block = format!("```{}\n", "é".repeat(2 * SHORT_CHARS)).repeat(30);
        let text = render(|page| page.push_list("failure", vec![page.code_block(&block); 50]));
        assert!(text.len() <= MAX_BYTES && text.ends_with(SHORTENED));
        let shown = text.matches("````text\n").count();
        assert_eq!(text.matches("\n…\n````\n").count(), shown);
        assert!(text.contains(&format!("Left out here: {} failures.", 50 - shown)));
    }

    #[test]
    fn prose_keeps_only_whole_code_spans() {
        for (text, markdown) in [
            ("Send `a|b`, not <b>.", r"Send `a\|b`, not \<b\>."),
            ("`a` and `<b>", r"`a` and \`\<b\>"),
            ("``<b>`", r"\`\`\<b\>\`"),
            (r"\`<b>`", r"\\`<b>`"),
        ] {
            assert_eq!(MarkdownPage::default().prose(text), markdown);
        }
    }
}
