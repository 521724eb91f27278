//! The lines of OBJ and MTL files: a keyword and its words.

use glam::Vec3;
use smallvec::SmallVec;

use crate::import::{Fault, Import, fault};

/// Stands in for the newline of a continued line: it separates words, and can be counted.
const CONTINUED: char = '\u{c}';

/// So that a file of another kind does not give a warning for every line.
const MOST_WARNINGS: usize = 100;

/// The statements that hold no names.
const NUMERIC: [&str; 15] = ["v", "vt", "vn", "f", "l", "p", "s", "Ka", "Kd", "Ks", "Ke", "Ns", "d", "Tr", "illum"];

/// What follows `1.#` where Microsoft's C library prints a number that is not finite.
const NOT_NUMBERS: [&str; 4] = ["IND", "INF", "QNAN", "SNAN"];

pub(super) struct Statement<'t> {
    pub(super) line: usize,
    pub(super) keyword: &'t str,
    /// All after the keyword, less any comment.
    pub(super) rest: &'t str,
}

/// Decodes a file, and joins the lines that end in a backslash to the next.
pub(super) fn prepare(bytes: Vec<u8>) -> String {
    let text = crate::text::decode(&bytes);
    drop(bytes);
    if !text.contains("\\\n") && !text.contains(CONTINUED) {
        return text;
    }
    let mut joined = String::with_capacity(text.len());
    for line in text.replace(CONTINUED, " ").lines() {
        // A comment may well end in a Windows folder.
        match line.strip_suffix('\\').filter(|start| !start.contains('#')) {
            Some(start) => joined.extend(start.chars().chain([CONTINUED])),
            None => joined.extend([line, "\n"]),
        }
    }
    joined
}

pub(super) fn split(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut next = 1;
    text.lines().filter_map(move |whole| {
        let line = next;
        next += 1 + whole.matches(CONTINUED).count();
        let whole = whole.trim();
        let (keyword, rest) = whole.split_once(char::is_whitespace).unwrap_or((whole, ""));
        // Names hold the sign too, as in "Material #3"; there it starts a comment only if spaces surround it. Among
        // numbers it always does, except in Microsoft's spellings of NaN, as in "1.#IND".
        let is_numeric = || NUMERIC.iter().any(|known| keyword.eq_ignore_ascii_case(known));
        let comment = rest.match_indices('#').map(|(at, _)| at).find(|&at| {
            let (before, after) = (&rest[..at], &rest[at + 1..]);
            match is_numeric() {
                true => !(before.ends_with("1.") && NOT_NUMBERS.iter().any(|word| after.starts_with(word))),
                false => before.ends_with(char::is_whitespace) && after.starts_with(char::is_whitespace),
            }
        });
        let rest = rest[..comment.unwrap_or(rest.len())].trim();
        (!keyword.is_empty() && !keyword.starts_with('#')).then_some(Statement { line, keyword, rest })
    })
}

pub(super) fn has_decimal_comma(word: &str) -> bool {
    word.contains(',') && word.replacen(',', ".", 1).parse::<f32>().is_ok()
}

pub(super) fn number(word: &str) -> Result<f32, Fault> {
    word.parse().or_else(|_| {
        if ["1.#", "nan("].iter().any(|start| word.trim_start_matches('-').starts_with(start)) {
            return Ok(f32::NAN);
        }
        let advice = match has_decimal_comma(word) {
            true => Some("write a decimal point, not a comma"),
            false => word.chars().find_map(crate::text::typographic_advice),
        };
        Err(fault(format!("{:?} is not a number", shortened(word))).advising(advice))
    })
}

pub(super) fn finite(value: Vec3) -> Result<Vec3, Fault> {
    if value.is_finite() { Ok(value) } else { Err(fault("a number is NaN or infinite")) }
}

pub(super) fn shortened(word: &str) -> &str {
    &word[..word.floor_char_boundary(40)]
}

pub(super) fn warn_unsupported(import: &mut Import<'_>, keyword: &str) {
    if import.model.warnings.len() < MOST_WARNINGS {
        import.warn(format!("the statement {:?} is not supported, and is ignored", shortened(keyword)));
    }
}

impl<'t> Statement<'t> {
    pub(super) fn words(&self) -> impl Iterator<Item = &'t str> {
        self.rest.split_whitespace()
    }

    /// Its numbers, of which there must be at least `least`.
    pub(super) fn numbers(&self, least: usize) -> Result<SmallVec<[f32; 8]>, Fault> {
        let numbers = self.words().map(number).collect::<Result<SmallVec<_>, _>>()?;
        if numbers.len() < least {
            return Err(fault(format!("`{}` needs at least {least} numbers, but has {}", self.keyword, numbers.len())));
        }
        Ok(numbers)
    }
}
