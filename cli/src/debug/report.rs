//! `--report`: one HTML page with each shader's source beside the picture of each line.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Write};
use std::sync::Arc;

use base64::Engine;
use shadepass::debug::{Profile, ValueImage};
use shadepass::{Pass, SourceFile, Take};

use super::syntax::{self, Ink};
use super::{Debugger, dump, words};
use crate::console;
use crate::failure::Result;

/// The longer side of a picture, in pixels.
const SIDE: u32 = 320;
/// The most pictures of lines on a page.
const MAX_PICTURES: usize = 2000;
/// How many lines around those that ran are shown of a header or of a light's shader.
const CONTEXT: u32 = 4;

/// Text, as it must be written in HTML and in its attributes.
fn escaped(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|letter| match letter {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(letter)),
            _ => f.write_char(letter),
        })
    })
}

#[derive(Default)]
struct Line {
    figures: String,
    share: f32,
}

/// An object, and the files that it runs, in the order in which it comes to them.
struct Chapter {
    shader: String,
    shapes: u32,
    files: Vec<(Arc<SourceFile>, BTreeMap<u32, Line>)>,
    /// The file of its last statement, which is the surface shader's unless there is an atmosphere.
    chief: usize,
    /// The rectangle around its pixels, which all its pictures show.
    frame: [u32; 4],
}

#[derive(Default)]
struct Book {
    chapters: Vec<Chapter>,
    /// The chapter of each object, by its footprint too, as a large picture is drawn in tiles.
    numbers: HashMap<(u32, [u32; 4]), usize>,
    pictures: usize,
    finished: Option<ValueImage>,
}

pub(super) fn page(debugger: &mut Debugger, take: &Take, title: &str) -> Result<String> {
    let (profile, mut book, mut outcome) = (debugger.profile()?, Book::default(), Ok(()));
    debugger.for_each_picture(&take.scene, &take.view, |pass, image| {
        console::advance(pass.index(), pass.graph().pass_count());
        outcome = outcome.clone().and_then(|()| book.add(pass, image, &profile));
    })?;
    outcome?;

    let (title, [width, height]) = (escaped(title), take.view.size);
    let mut html = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title} · shadepass</title>\n<style>\n{}",
        include_str!("report.css"),
    );
    for ink in [Ink::Keyword, Ink::Type, Ink::Number, Ink::Text, Ink::Comment] {
        let [red, green, blue] = ink.color();
        writeln!(html, ".{ink:?} {{ color: rgb({red} {green} {blue}) }}")?;
    }
    write!(html, "</style>\n<main>\n<header>")?;
    if let Some(image) = &book.finished {
        let source = data_uri(image, image.mask().region(), [0.0, 1.0])?;
        write!(html, "<img src=\"{source}\" alt=\"the finished picture\">")?;
    }
    let (passes, time) = (profile.total.runs, profile.total.time.as_secs_f64() * 1e3);
    write!(
        html,
        "<div><h1>{title}</h1><p>{width} × {height} pixels, {passes} passes, {time:.0} ms when stepped</p><nav>"
    )?;
    for (number, chapter) in book.chapters.iter().enumerate() {
        write!(html, "<a href=\"#object{number}\">{}</a> ", escaped(&chapter.shader))?;
    }
    if book.pictures > MAX_PICTURES {
        write!(html, "<p>Only the first {MAX_PICTURES} of {} pictures are here. Use --crop.</p>", book.pictures)?;
    }
    writeln!(html, "</nav></div></header>")?;
    book.chapters.iter().enumerate().try_for_each(|(number, chapter)| chapter.write(&mut html, number))?;
    write!(html, "</main>\n{}<script>\n{}</script>\n", include_str!("report_aside.html"), include_str!("report.js"))?;
    Ok(html)
}

fn data_uri(image: &ValueImage, region @ [x0, y0, x1, y1]: [u32; 4], range: [f32; 2]) -> Result<String> {
    let longer = (x1 - x0).max(y1 - y0).max(SIDE);
    let size = [x1 - x0, y1 - y0].map(|side| (side * SIDE / longer).max(1));
    let png = dump::png(size, &image.paint(region, size, range))?;
    Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(png)))
}

/// What a statement's picture is of, and the facts that go with it.
fn caption<'a>(pass: Pass<'a>, image: &ValueImage, profile: &Profile) -> (&'a str, Vec<String>) {
    let mut facts = vec![words::count(image.mask().count(), "pixel")];
    let mut name = pass.label();
    if let Some(variable) = pass.statement().and_then(|statement| statement.assigned()) {
        name = variable.name();
        facts.extend(image.range().map(|range| match range.map(words::brief) {
            [least, most] if least == most => format!("the value is {least}"),
            [least, most] => format!("values from {least} to {most}"),
        }));
        let [black, white] = image.fitting_range().map(words::brief);
        facts
            .extend([format!("black is {black}, white is {white}"), words::place_of_work(variable.frequency()).into()]);
    }
    let cost = profile.passes.get(pass.index()).copied().unwrap_or_default();
    facts.extend((cost.runs > 1).then(|| format!("ran {} times; each pixel shows its last value", cost.runs)));
    facts.extend(pass.span().origins().map(|(_, site)| format!("reached from {site}")));
    facts.push(format!("pass {}, {:.2} ms", pass.index(), cost.time.as_secs_f64() * 1e3));
    (name, facts)
}

impl Book {
    fn add(&mut self, pass: Pass<'_>, image: ValueImage, profile: &Profile) -> Result {
        let Some(object) = pass.object() else {
            self.finished = Some(image).filter(|image| image.components() > 1).or(self.finished.take());
            return Ok(());
        };
        let Some(frame) = image.mask().bounds().filter(|_| pass.active_pixels().is_some()) else { return Ok(()) };
        let number = *self.numbers.entry((object, pass.footprint())).or_insert_with(|| {
            let (shader, shapes) = (pass.shader().unwrap_or_default().into(), pass.shapes());
            self.chapters.push(Chapter { shader, shapes, files: Vec::new(), chief: 0, frame });
            self.chapters.len() - 1
        });
        let chapter = &mut self.chapters[number];
        let Some((file, line)) = pass.statement().and(pass.span().outside_macros().file().zip(pass.line())) else {
            return Ok(());
        };
        chapter.chief = chapter.files.iter().position(|(known, _)| known.name() == file.name()).unwrap_or_else(|| {
            chapter.files.push((file.clone(), BTreeMap::new()));
            chapter.files.len() - 1
        });
        let line = chapter.files[chapter.chief].1.entry(line).or_default();
        line.share += profile.passes.get(pass.index()).map_or(0.0, |&cost| profile.share(cost));
        self.pictures += 1;
        if self.pictures > MAX_PICTURES {
            return Ok(());
        }
        let (name, mut facts) = caption(pass, &image, profile);
        let faulty = image.pixels_where(|value| value.iter().any(|float| !float.is_finite())).count();
        facts.extend(
            (faulty > 0).then(|| format!("NaN (magenta) or infinite (cyan) at {}", words::count(faulty, "pixel"))),
        );
        Ok(write!(
            line.figures,
            "<figure tabindex=\"0\"{} data-pass=\"{}\" title=\"{}\"><img src=\"{}\" alt=\"\"><figcaption>{}</figcaption></figure>",
            if faulty > 0 { " class=\"faulty\"" } else { "" },
            pass.index(),
            escaped(&facts.join("\n")),
            data_uri(&image, chapter.frame, image.fitting_range())?,
            escaped(name),
        )?)
    }
}

impl Chapter {
    fn write(&self, html: &mut String, number: usize) -> fmt::Result {
        let shapes = words::count(self.shapes as usize, "shape");
        writeln!(html, "<section id=\"object{number}\"><h2>{} <small>on {shapes}</small></h2>", escaped(&self.shader))?;
        let all = self.files.iter().flat_map(|(_, lines)| lines.values());
        let dearest = all.fold(f32::MIN_POSITIVE, |most, line| most.max(line.share));
        let mut order: Vec<usize> = (0..self.files.len()).collect();
        order.sort_by_key(|&at| at != self.chief);
        for at in order {
            let (file, lines) = &self.files[at];
            writeln!(html, "<h3>{}</h3><table>", escaped(file.name()))?;
            let mut is_in_gap = false;
            for (number, pieces) in (1_u32..).zip(syntax::lines(file.text())) {
                let is_near = lines.range(number.saturating_sub(CONTEXT)..=number + CONTEXT).next().is_some();
                let was_in_gap = std::mem::replace(&mut is_in_gap, !is_near && at != self.chief);
                match (is_in_gap, was_in_gap) {
                    (false, _) => row(html, number, &pieces, lines.get(&number), dearest)?,
                    (true, false) => writeln!(html, "<tr><th>⋮<td><td><td>")?,
                    (true, true) => {}
                }
            }
            writeln!(html, "</table>")?;
        }
        writeln!(html, "</section>")
    }
}

fn row(html: &mut String, number: u32, pieces: &[(Ink, String)], line: Option<&Line>, dearest: f32) -> fmt::Result {
    write!(html, "<tr{}><th>{number}<td><code>", if line.is_some() { " class=\"ran\"" } else { "" })?;
    pieces.iter().try_for_each(|(ink, text)| write!(html, "<span class=\"{ink:?}\">{}</span>", escaped(text)))?;
    let Some(Line { figures, share }) = line else { return writeln!(html, "</code><td><td>") };
    let (length, percent) = (100.0 * share / dearest, 100.0 * share);
    writeln!(
        html,
        "</code><td><div class=\"figures\">{figures}</div><td>{percent:.1}%<i style=\"width:{length:.0}%\"></i>"
    )
}
