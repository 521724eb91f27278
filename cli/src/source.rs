//! Reads a SCENE of any kind as a sequence of frames, changed as the options ask.

mod ball;
mod stage;

use std::path::{Path, PathBuf};
use std::{io, thread};

use shadepass::{CompileOptions, Language, Model, Picture, Player, Shader, ShaderKind, ShaderLibrary, Take, rib};

use crate::console;
use crate::destination::folder_of;
use crate::failure::{Failure, Result};
use crate::options::SceneOptions;
use stage::Stage;

/// That of a main thread, for which the readers' limits on nesting are set.
const READER_STACK_BYTES: usize = 8 << 20;

/// An open SCENE.
pub struct Source<'a> {
    options: &'a SceneOptions,
    content: Content,
    /// The shader of `--surface`.
    surface: Option<Shader>,
    /// The files read other than through RIB.
    files: Vec<PathBuf>,
    /// A frame that was read while the context started.
    ahead: Option<Take>,
    /// For each `--set`, whether a frame has taken it, or else the error to give if none does.
    settled: Vec<Option<Result>>,
}

enum Content {
    Rib(Box<Player>),
    Staged(Box<Stage>),
}

impl<'a> Source<'a> {
    pub fn open(options: &'a SceneOptions) -> Result<Self> {
        let (path, mut files) = (&options.scene, vec![options.scene.clone()]);
        let content = if !is_rib(path) {
            Content::Staged(Box::new(Stage::open(options, &mut files)?))
        } else {
            let reading = rib::Options::new()
                .with_shader_path(&options.shader_path)
                .with_texture_path(&options.texture_path)
                .with_archive_path(&options.archive_path)
                .with_strict(options.strict);
            let reader = match path.to_str() {
                Some("-") => rib::Reader::new(io::stdin(), "stdin", &reading),
                _ => rib::Reader::open(path, &reading),
            };
            Content::Rib(Box::new(Player::new(reader?)))
        };
        let surface = options.surface.as_ref().map(|name| surface(name, options)).transpose()?;
        files.extend(surface.iter().flat_map(Shader::files).cloned());
        let settled = options.settings.iter().map(|_| None).collect();
        Ok(Self { options, content, surface, files, ahead: None, settled })
    }

    /// Opens the scene and reads its first frame on another thread, while `start` makes a GL context on this one.
    pub fn open_while<T>(options: &'a SceneOptions, start: impl FnOnce() -> T) -> Result<(Self, T)> {
        let read = || -> Result<Self> {
            let mut source = Self::open(options)?;
            source.ahead = source.next_frame()?;
            Ok(source)
        };
        thread::scope(|scope| {
            let reading = thread::Builder::new().stack_size(READER_STACK_BYTES).spawn_scoped(scope, read)?;
            let started = start();
            Ok((reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?, started))
        })
    }

    /// The next frame that `--frames` asks for, or that later ones need.
    pub fn next_frame(&mut self) -> Result<Option<Take>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        let frame = match &mut self.content {
            Content::Rib(player) => next_of_rib(player, self.options).map_err(|why| with_kinds(why, self.options))?,
            Content::Staged(stage) => stage.next_frame(self.options)?,
        };
        let Some(mut frame) = frame else { return Ok(None) };
        self.change(&mut frame)?;
        Ok(Some(frame))
    }

    /// The one frame that a command such as `passes` looks at: the first asked for that is no map.
    /// `draw` renders the maps before it.
    pub fn chief_frame(&mut self, mut draw: impl FnMut(&Take) -> Result<Vec<Picture>>) -> Result<Take> {
        let mut last = None;
        while let Some(frame) = self.next_frame()? {
            let is_wanted = self.options.wants_frame(frame.number);
            if is_wanted && !frame.is_map {
                return self.check_settings().map(|()| frame);
            }
            self.supply(&frame, &draw(&frame)?)?;
            last = is_wanted.then_some(frame).or(last);
        }
        self.check_settings()?;
        last.ok_or_else(|| self.no_frame())
    }

    /// Hands a frame's pictures to the requests that follow it.
    pub fn supply(&mut self, frame: &Take, pictures: &[Picture]) -> Result {
        match &mut self.content {
            Content::Rib(player) => Ok(player.supply(frame, pictures)?),
            Content::Staged(_) => Ok(()),
        }
    }

    /// The files read so far, but for the textures that the renderer reads.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().chain(match &self.content {
            Content::Rib(player) => player.reader().files(),
            Content::Staged(_) => &[],
        })
    }

    /// The model whose own camera is used, which may move.
    #[cfg(feature = "viewer")]
    pub fn filmed(&self) -> Option<&Model> {
        if let Content::Staged(stage) = &self.content { stage.filmed.as_ref() } else { None }
    }

    /// Fails if a `--set` has fitted no frame so far.
    pub fn check_settings(&self) -> Result {
        self.settled.iter().flatten().try_for_each(Clone::clone)
    }

    /// The error for a scene that came to no frame.
    pub fn no_frame(&self) -> Failure {
        let scene = self.options.scene.display();
        let why = match &self.options.frames {
            Some(frames) => format!("{scene} has no frame numbered from {} to {}", frames.start(), frames.end()),
            None => format!("{scene} has nothing to render: there is no WorldBegin"),
        };
        with_kinds(Failure::new(why), self.options)
    }

    fn change(&mut self, frame: &mut Take) -> Result {
        let Take { scene, view, is_map, .. } = frame;
        if !*is_map {
            self.options.adjust(view)?;
        }
        if let Some(shader) = &self.surface {
            for id in scene.appearances().map(|(id, _)| id).collect::<Vec<_>>() {
                scene.edit_appearance(id, |look| {
                    let space = look.surface.as_ref().and_then(|earlier| earlier.space());
                    look.surface = Some(space.into_iter().fold(shader.instance(), |new, space| new.with_space(space)));
                })?;
            }
        }
        let shown = match &self.content {
            Content::Staged(stage) => stage.shader.as_ref(),
            Content::Rib(_) => None,
        };
        let favoured: Vec<&Shader> = shown.into_iter().chain(&self.surface).collect();
        for (setting, settled) in self.options.settings.iter().zip(&mut self.settled) {
            let is_taken = setting.apply(scene, view, &favoured)? || matches!(settled, Some(Ok(())));
            *settled = Some(if is_taken { Ok(()) } else { Err(setting.unknown_in(scene, view)) });
        }
        Ok(())
    }
}

/// Whether a SCENE is read as RIB, as all are that have no other kind's extension.
pub fn is_rib(scene: &Path) -> bool {
    !Model::is_supported(scene) && Language::of_path(scene).is_none()
}

/// Says which kinds of SCENE there are, after a failure of RIB that is named as something else, such as `.fbx`.
fn with_kinds(failure: Failure, options: &SceneOptions) -> Failure {
    let extension = options.scene.extension().map(|extension| extension.to_ascii_lowercase());
    if extension.is_none_or(|extension| extension == "rib" || extension == "gz") {
        return failure;
    }
    Failure::new(format!(
        "{}\nnote: {} was read as RIB; models end with .gltf, .glb or .obj, and shaders with .sl, .isl, .rtsl or .pf",
        failure.text().trim_end(),
        options.scene.display()
    ))
}

fn next_of_rib(player: &mut Player, options: &SceneOptions) -> Result<Option<Take>> {
    loop {
        let frame = player.next_take();
        player.take_warnings().iter().for_each(console::report);
        let Some(frame) = frame? else { return Ok(None) };
        if frame.is_needed() || options.wants_frame(frame.number) {
            return Ok(Some(frame));
        }
    }
}

/// The scene's folder, then the given ones, then the working directory.
fn search_path(options: &SceneOptions, given: &[PathBuf]) -> Vec<PathBuf> {
    [folder_of(&options.scene).to_owned()].into_iter().chain(given.iter().cloned()).chain([".".into()]).collect()
}

fn compile(file: &Path, options: &SceneOptions) -> Result<Shader> {
    let folders = search_path(options, &options.shader_path);
    let shader =
        Shader::from_file_with(file, &folders.iter().fold(CompileOptions::new(), CompileOptions::include_directory))?;
    console::warn_of(shader.warnings(), options.strict)?;
    Ok(shader)
}

/// The shader in a file, or else the one that the name means on the search path.
fn surface(name: &Path, options: &SceneOptions) -> Result<Shader> {
    let shader = if name.is_file() {
        compile(name, options)?
    } else {
        let found = ShaderLibrary::new(search_path(options, &options.shader_path)).find(&name.to_string_lossy())?;
        console::warn_of(found.warnings(), options.strict)?;
        found
    };
    match shader.kind() {
        ShaderKind::Surface => Ok(shader),
        kind => {
            Err(Failure::new(format!("--surface needs a surface shader, but {} is of kind {kind}", name.display())))
        }
    }
}
