//! `render`: draws a scene's frames, and writes their pictures.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use shadepass::{Picture, PictureFormat, Screen, Take};

use crate::console::{self, Progress};
use crate::destination::{self, Territory};
use crate::failure::{Failure, Result};
use crate::options::{SceneOptions, picture_name};
use crate::source::Source;
use crate::studio::{Printing, Studio};

const EXAMPLES: &str = "\
Examples:
  shadepass render scene.rib
  shadepass render marble.sl --set Kd=0.8 --size 512x512 -o marble.png
  shadepass render model.glb --surface marble.sl
  shadepass render film.rib --frames 1-100 --skip-existing -o 'film.####.exr'";

/// Renders a scene to picture files
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Render {
    /// The final colour picture: .png, .tif, .exr or .jpg. #### takes the frame number
    /// [default: the scene's Display, or its name with .png]
    #[arg(short, long, value_name = "FILE", value_parser = picture_name, value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Leaves out the pictures that are already there
    #[arg(long)]
    skip_existing: bool,
    /// Lets the scene's Display requests write in this folder too (repeatable)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    allow_write: Vec<PathBuf>,
    /// Writes counts, times and the renderer's name as JSON; - is standard output
    #[arg(long, value_name = "FILE.json", value_hint = ValueHint::FilePath)]
    stats: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneOptions,
}

impl Render {
    pub fn run(self) -> Result {
        let stats_file = self.stats.as_ref().filter(|path| path.as_os_str() != "-");
        for path in self.output.iter().chain(stats_file) {
            destination::check(path, [&self.scene.scene])?;
        }
        let progress = Progress::start();
        progress.begin(format!("reading {}", self.scene.scene.display()));
        let printing = if self.stats.is_some() && stats_file.is_none() { Printing::Aside } else { Printing::AsResult };
        let (studio, source) = Studio::start(&self.scene, printing)?;
        let own_folders = [destination::folder_of(&self.scene.scene), Path::new(".")];
        let territory = Territory::new(self.allow_write.iter().map(PathBuf::as_path).chain(own_folders));
        let (written, nameless, delivered) = Default::default();
        let mut run = Run { command: &self, source, studio, progress, territory, written, nameless, delivered };
        run.all_frames()?;
        match (&self.stats, stats_file) {
            (_, Some(path)) => {
                destination::check(path, run.inputs())?;
                destination::write(path, format!("{:#}\n", run.studio.statistics()))?;
            }
            (Some(_), None) => console::print_json(&run.studio.statistics())?,
            (None, None) => {}
        }
        // The process ends next, which frees the context and the scene much sooner than they would free themselves.
        std::mem::forget((run.studio, run.source));
        Ok(())
    }

    /// The name of a screen's picture, if it has one. The final picture is the last frame's in colour, or in a scene
    /// with no colour its first.
    fn name_of(&self, take: &Take, index: usize, is_last: bool) -> Option<Name> {
        let (screen, color) = (&take.screens[index], take.color_screen());
        let is_final = is_last && index == color.unwrap_or(0);
        let is_colored = color == Some(index);
        let own = screen.is_file.then(|| Name::Chosen(screen.name.replace('\\', "/").into()));
        let Some(output) = &self.output else {
            let is_sequence = self.scene.frames.as_ref().is_some_and(|frames| frames.start() != frames.end());
            let extension = if is_sequence { format!("{:04}.png", take.number) } else { "png".into() };
            let is_shown = is_final || is_colored && is_sequence;
            return own.or_else(|| is_shown.then(|| Name::Chosen(self.scene_name().with_extension(extension))));
        };
        match destination::numbered(output, take.number) {
            Some(numbered) if is_colored || is_final => Some(Name::Given(numbered)),
            None if is_final => Some(Name::Given(output.clone())),
            _ => own,
        }
    }

    /// Whether any name depends on the frame's being the last.
    fn cares_if_last(&self, take: &Take) -> bool {
        (0..take.screens.len()).any(|index| self.name_of(take, index, true) != self.name_of(take, index, false))
    }

    /// The scene's file name, less any `.gz`.
    fn scene_name(&self) -> PathBuf {
        let name = Path::new(self.scene.scene.file_name().filter(|name| *name != "-").unwrap_or("stdin".as_ref()));
        let is_gzip = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        if is_gzip { name.with_extension("") } else { name.to_owned() }
    }
}

#[derive(PartialEq)]
enum Name {
    /// By the user.
    Given(PathBuf),
    /// By the scene, or after it.
    Chosen(PathBuf),
}

/// A frame, with its pictures once they have been drawn.
struct Shot {
    take: Take,
    pictures: Option<Vec<Picture>>,
}

/// A render under way.
struct Run<'a> {
    command: &'a Render,
    source: Source<'a>,
    studio: Studio,
    progress: Progress,
    territory: Territory,
    written: HashSet<PathBuf>,
    /// How many frames in colour were passed over for want of a name.
    nameless: usize,
    /// Whether a picture has been written or found finished, or else why one was not.
    delivered: Option<Result>,
}

impl Run<'_> {
    fn all_frames(&mut self) -> Result {
        // The latest frame that may turn out to be the last.
        let mut held: Option<Shot> = None;
        let mut has_color = false;
        loop {
            let take = match self.source.next_frame() {
                Ok(Some(take)) => take,
                Ok(None) => break,
                Err(failure) => {
                    // A fault beyond the frames that were asked for must not cost them their picture.
                    let last = self.command.scene.frames.as_ref().map(|frames| *frames.end());
                    let is_last =
                        held.as_ref().map(|shot| shot.take.number) == last && self.source.check_settings().is_ok();
                    return held.map_or(Ok(()), |shot| self.deliver(shot, is_last)).and(Err(failure));
                }
            };
            let is_wanted = self.command.scene.wants_frame(take.number);
            has_color |= is_wanted && take.color_screen().is_some();
            let may_be_last = is_wanted && take.color_screen().is_some() == has_color;
            if let Some(earlier) = held.take_if(|_| may_be_last) {
                self.deliver(earlier, false)?;
            }
            let pictures = take.is_needed().then(|| self.draw(&take)).transpose()?;
            self.source.supply(&take, pictures.as_deref().unwrap_or_default())?;
            // While a `--set` has fitted nothing, the last frame waits for the verdict.
            if may_be_last && (self.command.cares_if_last(&take) || self.source.check_settings().is_err()) {
                held = Some(Shot { take, pictures });
            } else if is_wanted {
                self.deliver(Shot { take, pictures }, false)?;
            }
        }
        self.source.check_settings()?;
        held.map_or(Ok(()), |shot| self.deliver(shot, true))?;
        if self.nameless > 0 {
            let count = self.nameless;
            console::report(format_args!(
                "note: {count} of the frames had no file to go to; -o NAME.####.png keeps all"
            ));
        }
        self.delivered.take().unwrap_or_else(|| Err(self.source.no_frame()))
    }

    /// Writes those of a frame's pictures that have a name, drawing it if there are any.
    fn deliver(&mut self, Shot { take, pictures }: Shot, is_last: bool) -> Result {
        let mut files = Vec::new();
        for index in 0..take.screens.len() {
            let Some(name) = self.command.name_of(&take, index, is_last) else {
                self.nameless += usize::from(take.color_screen() == Some(index) && !take.is_map);
                continue;
            };
            match self.permit(&name, &take.screens[index])? {
                Some(path) if self.is_finished(path) => self.delivered = Some(Ok(())),
                Some(_) => files.push((index, name)),
                None => {}
            }
        }
        if files.is_empty() {
            return Ok(());
        }
        let pictures = pictures.map_or_else(|| self.draw(&take), Ok)?;
        for (index, name) in files {
            // Only now is it known which textures the frame reads.
            let Some(path) = self.permit(&name, &take.screens[index])? else { continue };
            pictures[index].save_as(path, PictureFormat::of(path).unwrap_or(PictureFormat::Tiff))?;
            console::remark(format_args!("wrote {}", path.display()));
            self.written.insert(path.to_owned());
            self.delivered = Some(Ok(()));
        }
        Ok(())
    }

    fn draw(&mut self, take: &Take) -> Result<Vec<Picture>> {
        self.progress.begin(format!("frame {}", take.number));
        self.studio.render(take)
    }

    /// The path, if it may be written. A picture that is only a means to another is refused with a warning.
    fn permit<'n>(&mut self, name: &'n Name, screen: &Screen) -> Result<Option<&'n Path>> {
        let (Name::Given(path) | Name::Chosen(path)) = name;
        let admitted = if matches!(name, Name::Chosen(_)) { self.territory.admit(path) } else { Ok(()) };
        let Err(refusal) = admitted.and_then(|()| destination::check(path, self.inputs())) else {
            return Ok(Some(path));
        };
        let refusal = refusal.text().replace(char::is_control, "\u{fffd}");
        let Name::Chosen(_) = name else { return Err(Failure::new(refusal)) };
        let refusal = screen.location.as_ref().map(|place| format!("{place}: ")).unwrap_or_default() + &refusal;
        console::warn(refusal, self.command.scene.strict || !screen.is_needed && self.command.output.is_none())?;
        self.delivered.get_or_insert(Err(Failure::new("no picture was written")));
        Ok(None)
    }

    /// Files appear whole or not at all, so one that an earlier run left is finished.
    fn is_finished(&self, path: &Path) -> bool {
        self.command.skip_existing && !self.written.contains(path) && path.metadata().is_ok_and(|file| file.len() > 0)
    }

    fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.files().chain(self.studio.textures())
    }
}
