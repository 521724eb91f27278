//! Places in source files, and the macros and calls that lead to them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// The name and decoded text of a source file.
#[derive(Debug, PartialEq, Eq)]
pub struct SourceFile {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

impl SourceFile {
    /// A file whose lines end in `\n`.
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        let text = text.into();
        let after_breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_breaks).collect();
        Arc::new(Self { name: name.into(), text, line_starts })
    }

    /// The path as it was given, or the name of a source that came from memory.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line, counted from 1, that holds a byte offset.
    pub(crate) fn line_of(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start as usize <= offset) as u32
    }

    /// The text of a line, counted from 1, without its line break.
    pub fn line(&self, line: u32) -> Option<&str> {
        let start = *self.line_starts.get((line as usize).checked_sub(1)?)? as usize;
        self.text[start..].split('\n').next()
    }
}

/// How code came to stand somewhere other than where it was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Via {
    /// The expansion of the named macro.
    Macro(Arc<str>),
    /// A call of the named function or light shader.
    Call(Arc<str>),
}

#[derive(Debug)]
struct Place {
    file: Arc<SourceFile>,
    range: Range<u32>,
    origin: Option<(Via, Span)>,
}

/// A stretch of source text, or nothing for code that the compiler made up. Cheap to clone.
#[derive(Clone, Default)]
pub struct Span(Option<Arc<Place>>);

impl Span {
    /// No place at all.
    pub const NONE: Self = Self(None);

    /// A range of bytes in a file.
    pub(crate) fn new(file: &Arc<SourceFile>, range: Range<usize>) -> Self {
        let range = range.start as u32..range.end as u32;
        Self(Some(Arc::new(Place { file: file.clone(), range, origin: None })))
    }

    /// This place as reached from `site`, which becomes the outermost link of the chain.
    pub(crate) fn through(&self, via: Via, site: &Span) -> Self {
        let mut inner_links: Vec<(&Place, &Via)> = Vec::new();
        let Some(mut outermost) = self.0.as_deref() else { return site.clone() };
        while let Some((via, Span(Some(next)))) = &outermost.origin {
            inner_links.push((outermost, via));
            outermost = next;
        }
        let link = |place: &Place, via: Via, site: Span| {
            let (file, range) = (place.file.clone(), place.range.clone());
            Self(Some(Arc::new(Place { file, range, origin: Some((via, site)) })))
        };
        let start = link(outermost, via, site.clone());
        inner_links.into_iter().rev().fold(start, |site, (place, via)| link(place, via.clone(), site))
    }

    /// From the start of this span to the end of a later one in the same file; else this span.
    pub(crate) fn to(&self, last: &Span) -> Self {
        match (&self.0, &last.0) {
            (Some(a), Some(b)) if Arc::ptr_eq(&a.file, &b.file) && a.range.end <= b.range.end => {
                let range = a.range.start..b.range.end;
                Self(Some(Arc::new(Place { file: a.file.clone(), range, origin: a.origin.clone() })))
            }
            _ => self.clone(),
        }
    }

    /// The file.
    pub fn file(&self) -> Option<&Arc<SourceFile>> {
        self.0.as_ref().map(|place| &place.file)
    }

    /// The bytes within the file; empty without one.
    pub fn range(&self) -> Range<usize> {
        self.0.as_ref().map_or(0..0, |place| place.range.start as usize..place.range.end as usize)
    }

    /// The source text that it covers.
    pub(crate) fn text(&self) -> &str {
        self.file().and_then(|file| file.text.get(self.range())).unwrap_or_default()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<u32> {
        Some(self.file()?.line_of(self.range().start))
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<u32> {
        let before = self.file()?.text.get(..self.range().start)?;
        Some(before.chars().rev().take_while(|&c| c != '\n').count() as u32 + 1)
    }

    /// The macro use or call that this place was reached through, and where that stands.
    pub fn origin(&self) -> Option<(&Via, &Span)> {
        self.0.as_ref()?.origin.as_ref().map(|(via, site)| (via, site))
    }

    /// Every link of the chain that starts with [`Span::origin`], innermost first.
    pub fn origins(&self) -> impl Iterator<Item = (&Via, &Span)> {
        std::iter::successors(self.origin(), |(_, site)| site.origin())
    }

    /// The place where the user wrote the statement: for code from a macro, the macro's use.
    pub fn outside_macros(&self) -> &Span {
        let uses = self.origins().take_while(|(via, _)| matches!(via, Via::Macro(_)));
        uses.last().map_or(self, |(_, site)| site)
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        self.range() == other.range()
            && self.file().map(|file| file.name()) == other.file().map(|file| file.name())
            && self.origin() == other.origin()
    }
}

impl fmt::Display for Span {
    /// Writes `file:line`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.file().zip(self.line()) {
            Some((file, line)) => write!(f, "{}:{line}", file.name),
            None => f.write_str("(no source)"),
        }
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_and_columns_count_characters_from_one() {
        let file = SourceFile::new("a.sl", "one\n\u{e9}t\u{e9} x\n");
        let span = Span::new(&file, 10..11);
        assert_eq!((span.line(), span.column()), (Some(2), Some(5)));
        assert_eq!(file.line(2), Some("\u{e9}t\u{e9} x"));
    }

    #[test]
    fn a_macro_inside_a_call_is_blamed_on_the_line_that_uses_it() {
        let file = SourceFile::new("a.sl", "define\nuse\ncall\n");
        let [body, macro_use, call] = [0, 7, 11].map(|at| Span::new(&file, at..at + 1));
        let span = body.through(Via::Macro("M".into()), &macro_use).through(Via::Call("f".into()), &call);
        assert_eq!(span.outside_macros().line(), Some(2));
        assert_eq!(span.origins().map(|(_, site)| site.line()).collect::<Vec<_>>(), [Some(2), Some(3)]);
    }
}
