//! The procedural interface: the graphics state, and the requests that change it, by section of the specification.

mod archives;
mod attributes;
mod blocks;
mod camera;
mod display;
mod frame_options;
mod geometry;
mod lights;
mod motion;
mod objects;
mod primitive;
mod primvars;
mod shaders;
mod textures;
mod transforms;
mod world;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shadepass_scenegraph::PrimvarType;

pub use geometry::SubdivisionTag;

use crate::declarations::{Declarations, Parameter};
use crate::diagnostic::problem;
use crate::streams::Streams;
use crate::track::Track;
use crate::warnings::Warnings;
use crate::{Error, Job, Options, Params, Result, Warning};

/// The RenderMan procedural interface.
///
/// Each supported request of the RenderMan Interface Specification 3.2 is a method, with the specification's
/// arguments less the counts that slices carry. Requests yield [`Job`]s, which wait for [`next_job`](Self::next_job).
///
/// ```
/// use shadepass_rib::{Job, Options, Params, Ri};
///
/// let mut ri = Ri::new(&Options::new());
/// ri.format(320, 240, 1.0)?;
/// ri.projection("perspective", Params::new().with("fov", 40.0))?;
/// ri.translate(0.0, 0.0, 5.0)?;
/// ri.world_begin()?;
/// ri.light_source("distantlight", "sun", Params::new().with("to", [1.0, -1.0, 1.0]))?;
/// ri.color(&[0.9, 0.3, 0.1])?;
/// ri.surface("plastic", Params::new().with("roughness", 0.05))?;
/// ri.sphere(1.0, -1.0, 1.0, 360.0, Params::new())?;
/// ri.world_end()?;
/// ri.end()?;
///
/// let Some(Job::Frame(frame)) = ri.next_job() else { unreachable!() };
/// assert_eq!(frame.scene.lights().count(), 1);
/// # Ok::<(), shadepass_rib::Error>(())
/// ```
///
/// # Errors
///
/// A request that cannot be carried out returns an [`Error`], and later requests may still follow. A mistake that
/// can be forgiven leaves a [`Warning`] instead, unless [`Options::strict`] is set.
pub struct Ri {
    pub(crate) streams: Streams,
    pub(crate) warnings: Warnings,
    jobs: VecDeque<Job>,
    files: Vec<PathBuf>,
    known_files: FxHashSet<PathBuf>,
    declarations: Declarations,
    shaders: shaders::Shaders,
    textures: textures::Textures,
    geometries: primitive::Geometries,

    options: Arc<frame_options::FrameOptions>,
    attributes: Arc<attributes::Attributes>,
    /// To world space, or to camera space outside the world block.
    transform: Track,
    /// What `Identity` goes back to: within an object, the transformation of its instance.
    origin: Track,
    spaces: BTreeMap<String, transforms::NamedSpace>,
    lights: Arc<FxHashMap<String, Option<Arc<lights::LightSource>>>>,
    /// The lengths of the lists of lights that have been made since the last world ended.
    listed_lights: usize,
    objects: Arc<FxHashMap<String, Arc<objects::Object>>>,

    blocks: Vec<blocks::Block>,
    frame: Option<i32>,
    unnumbered_frames: i32,
    world: Option<world::World>,
    motion: Option<motion::MotionBlock>,
    /// The objects being defined, innermost last.
    definitions: Vec<(String, objects::Object)>,
}

/// # The interface as a whole
impl Ri {
    /// The specification's `RiBegin`: a graphics state with every default.
    pub fn new(options: &Options) -> Self {
        Self::beside(Path::new(""), options)
    }

    pub(crate) fn beside(scene: &Path, options: &Options) -> Self {
        let folder = scene.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Self {
            streams: Streams::default(),
            warnings: Warnings::new(options.strict),
            jobs: VecDeque::new(),
            files: Vec::new(),
            known_files: FxHashSet::default(),
            declarations: Declarations::default(),
            shaders: Default::default(),
            textures: Default::default(),
            geometries: Default::default(),
            options: Arc::new(frame_options::FrameOptions::new(folder, options)),
            attributes: Arc::default(),
            transform: Track::default(),
            origin: Track::default(),
            spaces: BTreeMap::new(),
            lights: Arc::default(),
            listed_lights: 0,
            objects: Arc::default(),
            blocks: Vec::new(),
            frame: None,
            unnumbered_frames: 0,
            world: None,
            motion: None,
            definitions: Vec::new(),
        }
    }

    /// The specification's `RiEnd`: checks that no world or object is left unfinished.
    pub fn end(&mut self) -> Result {
        if let Some((handle, _)) = self.definitions.last() {
            return Err(problem!("the scene ends before the ObjectEnd of object {handle}").at(&self.warnings.location));
        }
        if self.motion.is_some() {
            return Err(problem!("the scene ends before a MotionEnd").at(&self.warnings.location));
        }
        if let Some(world) = &self.world {
            let unfinished = problem!("this WorldBegin has no WorldEnd").at(&world.location);
            return Err(unfinished.note("was the file cut short?".to_owned()));
        }
        self.close_down_to(0)
    }

    /// The oldest job that has not been taken.
    pub fn next_job(&mut self) -> Option<Job> {
        self.jobs.pop_front()
    }

    /// The warnings since the last call. Each is given once.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.warnings.take()
    }

    /// The files read so far, each once: RIB, shaders and their headers, the pictures of `Make…` requests, and the
    /// textures that shader parameters name. Textures that only a shader's code names are read by the renderer.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Gives a parameter name a type and class, such as `"varying float[2]"`, for all later requests.
    pub fn declare(&mut self, name: &str, declaration: &str) -> Result {
        // A shader parameter can do without its declaration, so a bad one need not stop the scene.
        self.declarations.declare(name, declaration).or_else(|bad| self.warn(bad))
    }

    pub(crate) fn warn(&mut self, problem: Error) -> Result {
        self.warnings.warn(problem)
    }

    pub(crate) fn note_file(&mut self, path: &Path) {
        if !self.known_files.contains(path) {
            self.known_files.insert(path.to_owned());
            self.files.push(path.to_owned());
        }
    }

    /// Reads the tokens of a parameter list, and turns its declared colours into RGB.
    fn resolve(&mut self, params: Params) -> Result<Vec<Parameter>> {
        let mut parameters = Vec::with_capacity(params.0.len());
        for param in params.0 {
            if let crate::Values::Floats(floats) = &param.values {
                finite(&param.token, floats).map_err(|error| error.at(&param.location))?;
            }
            match self.declarations.resolve(param) {
                Ok(mut parameter) => {
                    if parameter.declaration.is_some_and(|declared| declared.kind == PrimvarType::Color) {
                        self.options.convert_colors(&mut parameter.values);
                    }
                    parameters.push(parameter);
                }
                Err(bad) => self.warn(bad.note("the parameter is ignored".to_owned()))?,
            }
        }
        Ok(parameters)
    }
}

fn finite(what: &str, values: &[f32]) -> Result {
    match values.iter().all(|value| value.is_finite()) {
        true => Ok(()),
        false => Err(problem!("{what} has a number that is NaN or infinite")),
    }
}

fn outside_world(request: &str) -> Error {
    problem!("{request} stands outside WorldBegin and WorldEnd")
        .note("a file with no WorldBegin is an archive, for a scene to read with ReadArchive".to_owned())
}
