//! Importing models: what the formats share, and what an import gives back.

mod gltf;
mod obj;
mod shaders;
mod stage;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::{Animation, AnimationId, Appearance, AppearanceId, Group, NodeId, Scene, SceneError, Texture};

/// The largest file that an import reads, in bytes.
const MAX_MODEL_FILE: u64 = 1 << 30;
/// The most numbers (coordinates, indices, keys) that one model may expand to.
const MAX_MODEL_VALUES: usize = 1 << 28;
/// The most texels that one model's pictures may hold together.
const MAX_MODEL_TEXELS: u64 = 1 << 28;

/// Why a model could not be imported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct ImportError {
    /// The file at fault.
    pub path: PathBuf,
    /// The line at fault, counted from 1, if there is one.
    pub line: Option<usize>,
    /// The cause.
    pub why: String,
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", self.path.display(), self.why)
    }
}

/// Choices for [`Scene::import_with`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Makes glTF materials give linear colours, for a float picture or an sRGB framebuffer. By default they encode
    /// their result as sRGB, ready for display like that of any RenderMan shader.
    pub linear_output: bool,
    /// Folders in which to look for pictures that are not beside the model.
    pub texture_path: Vec<PathBuf>,
}

/// What an import added to a scene.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Model {
    /// The Group that holds it all, named as the file is.
    pub root: NodeId,
    /// Its Camera nodes.
    pub cameras: Vec<NodeId>,
    /// Its Light nodes.
    pub lights: Vec<NodeId>,
    /// Its appearances.
    pub appearances: Vec<AppearanceId>,
    /// Its animations. They loop. One that moves a node of an earlier one is not playing.
    pub animations: Vec<AnimationId>,
    /// The names of its textures in the scene's library.
    pub textures: Vec<String>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// What was left out or approximated, each starting with the file's name.
    pub warnings: Vec<String>,
}

impl Model {
    /// Whether a file's extension is `gltf`, `glb` or `obj`, in either case.
    pub fn is_supported(path: impl AsRef<Path>) -> bool {
        matches!(extension(path.as_ref()).as_str(), "gltf" | "glb" | "obj")
    }

    /// Takes the model out of the scene, with its appearances, animations and textures.
    pub fn remove(self, scene: &mut Scene) {
        // The application may have removed any part already.
        _ = scene.remove(self.root);
        self.appearances.into_iter().for_each(|id| _ = scene.release_appearance(id));
        self.animations.into_iter().for_each(|id| _ = scene.remove_animation(id));
        self.textures.iter().for_each(|name| scene.textures().remove(name));
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Scene {
    /// Imports a glTF 2.0 (`.gltf`, `.glb`) or Wavefront (`.obj`) file under `parent`. A failure adds nothing.
    pub fn import(&mut self, parent: NodeId, path: impl AsRef<Path>) -> Result<Model, ImportError> {
        self.import_with(parent, path, &ImportOptions::default())
    }

    /// Like [`import`](Self::import), with options.
    pub fn import_with(
        &mut self,
        parent: NodeId,
        path: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<Model, ImportError> {
        let path = path.as_ref();
        let located = |fault: Fault| ImportError {
            path: fault.file.unwrap_or_else(|| path.into()),
            line: fault.line,
            why: fault.why,
        };
        let root = self.create(Group).map_err(|error| located(error.into()))?;
        let model = Model { root, ..Model::default() };
        let mut import =
            Import { scene: self, path, options, model, warned: FxHashSet::default(), values: 0, texels: 0 };
        let result = import.run(parent);
        let model = import.model;
        match result {
            Ok(()) => Ok(model),
            Err(fault) => {
                model.remove(self);
                Err(located(fault))
            }
        }
    }
}

/// An [`ImportError`] on its way up, gathering its place.
#[derive(Debug)]
struct Fault {
    file: Option<PathBuf>,
    line: Option<usize>,
    why: String,
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        fault(error.to_string())
    }
}

fn fault(why: impl Into<String>) -> Fault {
    Fault { file: None, line: None, why: why.into() }
}

impl Fault {
    fn within(self, part: impl fmt::Display) -> Self {
        Self { why: format!("{part}: {}", self.why), ..self }
    }

    fn advising(self, advice: Option<impl fmt::Display>) -> Self {
        let Some(advice) = advice else { return self };
        Self { why: format!("{}; {advice}", self.why), ..self }
    }

    fn on_line(self, line: usize) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }
}

/// An import under way.
struct Import<'a> {
    scene: &'a mut Scene,
    path: &'a Path,
    options: &'a ImportOptions,
    model: Model,
    warned: FxHashSet<String>,
    values: usize,
    texels: u64,
}

impl Import<'_> {
    fn run(&mut self, parent: NodeId) -> Result<(), Fault> {
        if !Model::is_supported(self.path) {
            return Err(fault("only .gltf, .glb and .obj files can be imported"));
        }
        let bytes = self.read(self.path)?;
        if extension(self.path) == "obj" { obj::import(self, bytes) } else { gltf::import(self, &bytes) }?;
        let root = self.model.root;
        self.scene.set_name(root, self.path.file_stem().unwrap_or_default().to_string_lossy())?;
        if self.scene.node_bounds(root)?.is_empty() {
            self.warn("there is nothing to draw");
        }
        Ok(self.scene.instance(parent, root)?)
    }

    fn read(&mut self, path: &Path) -> Result<Vec<u8>, Fault> {
        let metadata = path.metadata()?;
        // A device or a pipe may never end.
        if !metadata.is_file() {
            return Err(fault("not a regular file"));
        }
        if metadata.len() > MAX_MODEL_FILE {
            return Err(fault(format!("the file is larger than the limit of {MAX_MODEL_FILE} bytes")));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        std::fs::File::open(path)?.take(MAX_MODEL_FILE).read_to_end(&mut bytes)?;
        if !self.model.files.iter().any(|file| file == path) {
            self.model.files.push(path.into());
        }
        Ok(bytes)
    }

    /// Finds a file named in `referrer`. Exporters often write a path from their own machine, so the bare name is tried too.
    fn locate(&self, referrer: &Path, name: &str) -> Result<PathBuf, Fault> {
        let beside = [referrer, self.path].map(|file| file.parent().unwrap_or(Path::new("")));
        let folders = || beside.into_iter().chain(self.options.texture_path.iter().map(PathBuf::as_path));
        let bare = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let found = [name, bare].into_iter().find_map(|name| crate::text::find_file_in(folders(), name));
        let advice = name.chars().next().and_then(crate::text::typographic_advice);
        found.ok_or_else(|| fault(format!("the file \"{name}\" was not found")).advising(advice))
    }

    fn warn(&mut self, what: impl fmt::Display) {
        let warning = format!("{}: {what}", self.path.display());
        if self.warned.insert(warning.clone()) {
            self.model.warnings.push(warning);
        }
    }

    /// Counts numbers that are about to be stored, as a small file can refer to the same data many times.
    fn spend(&mut self, values: usize) -> Result<(), Fault> {
        self.values = self.values.saturating_add(values);
        if self.values > MAX_MODEL_VALUES {
            return Err(fault(format!("the model expands to more than the limit of {MAX_MODEL_VALUES} numbers")));
        }
        Ok(())
    }

    fn decode_image(&mut self, bytes: &[u8]) -> Result<crate::Image, Fault> {
        if self.texels >= MAX_MODEL_TEXELS {
            return Err(fault(format!("the model's pictures have reached the limit of {MAX_MODEL_TEXELS} texels")));
        }
        let image = crate::Image::decode(bytes)?;
        self.texels += u64::from(image.size()[0]) * u64::from(image.size()[1]);
        Ok(image)
    }

    /// Puts a texture in the library under a name that no other import has.
    fn add_texture(&mut self, label: &str, texture: Texture) -> String {
        let file = self.path.file_name().unwrap_or_default().to_string_lossy();
        let import = slotmap::Key::data(&self.model.root);
        let name = format!("{file}#{import:?}.{}:{label}", self.model.textures.len());
        self.scene.textures().set(name.clone(), texture);
        self.model.textures.push(name.clone());
        name
    }

    fn add_appearance(&mut self, appearance: Appearance) -> Result<AppearanceId, SceneError> {
        appearance.validate()?;
        let id = self.scene.add_appearance(appearance);
        self.model.appearances.push(id);
        Ok(id)
    }

    fn add_animation(&mut self, animation: Animation) {
        self.model.animations.push(self.scene.add_animation(animation));
    }
}
