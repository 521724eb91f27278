//! Textures that are made from pictures or supplied by the consumer, and kept by name for later frames.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use shadepass_scenegraph::{Scene, Texture, TextureKind, TextureLibrary, Wrap, text};

use super::Ri;
use crate::diagnostic::{choose, problem};
use crate::{Job, MadeTexture, Result};

const WRAPS: [(&str, Wrap); 4] =
    [("black", Wrap::Black), ("clamp", Wrap::Clamp), ("periodic", Wrap::Periodic), ("mirror", Wrap::Mirror)];

#[derive(Default)]
pub(super) struct Textures {
    named: BTreeMap<String, Texture>,
    mentioned: FxHashSet<String>,
    /// Reads the pictures that textures are made of.
    reader: TextureLibrary,
}

impl Textures {
    pub fn is_first_mention(&mut self, name: &str) -> bool {
        !self.mentioned.contains(name) && self.mentioned.insert(name.to_owned())
    }

    pub fn lend_to(&self, scene: &Scene) {
        for (name, texture) in &self.named {
            scene.textures().set(name, texture.clone());
            scene.textures().set(format!("./{name}"), texture.clone());
        }
    }
}

/// `./map.tex` and `map.tex` are one file.
fn plain(name: &str) -> &str {
    name.trim_start_matches("./")
}

/// # Making textures
///
/// A `picture` is one that was [supplied](Self::supply), or else a file on the texture path. The texture is kept in
/// memory under its name, and is in the scene of every later frame; no file is written. The specification's filter
/// arguments are left out, as all textures are filtered alike. A picture that cannot be had leaves a warning.
impl Ri {
    /// Gives a picture a name, for later `Make…` requests and for the shaders of later frames.
    ///
    /// A depth picture should be a [`Texture::shadow`] with its frame's camera matrices.
    pub fn supply(&mut self, name: &str, texture: Texture) {
        self.textures.named.insert(plain(name).to_owned(), texture);
    }

    /// Lets go of a supplied picture. Later requests for it look for a file.
    pub fn withdraw(&mut self, name: &str) {
        self.textures.named.remove(plain(name));
    }

    /// Makes a texture that is `"black"`, `"clamp"` or `"periodic"` beyond its edges, in `s` and in `t`.
    pub fn make_texture(&mut self, picture: &str, name: &str, s_wrap: &str, t_wrap: &str) -> Result {
        let (s, t) = (choose("wrap mode", s_wrap, &WRAPS)?, choose("wrap mode", t_wrap, &WRAPS)?);
        self.make([picture], name, |[picture]| Ok(Texture::new(picture.image).with_wrap(s, t)))
    }

    /// Makes an environment map from a picture with longitude across and latitude down.
    pub fn make_lat_long_environment(&mut self, picture: &str, name: &str) -> Result {
        self.make([picture], name, |[picture]| Ok(Texture::lat_long(picture.image)))
    }

    /// Makes an environment map from the views along +x, −x, +y, −y, +z and −z, each `fov` degrees wide.
    pub fn make_cube_face_environment(&mut self, pictures: [&str; 6], name: &str, fov: f32) -> Result {
        self.make(pictures, name, |faces| {
            let cube = Texture::cube(faces.each_ref().map(|face| &*face.image), fov.to_radians());
            cube.map_err(|cause| problem!("cannot make \"{name}\": {cause}"))
        })
    }

    /// Makes a shadow map from a depth picture.
    pub fn make_shadow(&mut self, picture: &str, name: &str) -> Result {
        self.make([picture], name, |[depths]| match depths.kind {
            TextureKind::Shadow { .. } => Ok(depths),
            _ => Err(problem!("\"{picture}\" is not a depth picture; render it with Display \"zfile\" \"z\"")),
        })
    }

    fn make<const N: usize>(
        &mut self,
        pictures: [&str; N],
        name: &str,
        convert: impl FnOnce([Texture; N]) -> Result<Texture>,
    ) -> Result {
        let found = match pictures.iter().map(|picture| self.picture(picture)).collect::<Result<Vec<_>>>() {
            Ok(found) => found,
            Err(missing) => return self.warn(missing.note(format!("the texture \"{name}\" is not made"))),
        };
        self.supply(name, convert(std::array::from_fn(|index| found[index].clone()))?);
        let (sources, location) = (pictures.map(str::to_owned).into(), self.warnings.location.clone());
        self.jobs.push_back(Job::Texture(MadeTexture { name: name.to_owned(), sources, location }));
        Ok(())
    }

    fn picture(&mut self, name: &str) -> Result<Texture> {
        if let Some(texture) = self.textures.named.get(plain(name)) {
            return Ok(texture.clone());
        }
        let path = &self.options.texture_path;
        let file = text::find_file_in(path.folders(), name);
        let file = file.ok_or_else(|| problem!("cannot find the picture \"{name}\"").note(path.searched()))?;
        self.note_file(&file);
        self.textures.reader.read_file(&file).map_err(|cause| problem!("cannot read the picture {cause}"))
    }
}
