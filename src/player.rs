//! Plays a RIB stream: its frames in order, each picture handed back to the requests that follow.

mod take;

use std::collections::VecDeque;
use std::path::Path;

use shadepass_rib::{self as rib, DisplayKind, DisplayMode, Reader};
use shadepass_scenegraph::TextureError;

pub use take::{Screen, Take};

use crate::{Channels, Error, Picture, Renderer};

/// Pictures that no request is known to need, as on a pipe, are kept while they have this many pixels in all.
const MAX_SPARE_PIXELS: usize = 1 << 25;

/// Renders the frames of a RIB stream. Shadow and reflection maps pass from frame to frame in memory; no file is
/// written.
///
/// ```no_run
/// use shadepass::{Player, Renderer, rib};
///
/// let mut renderer = Renderer::headless()?;
/// let mut player = Player::open("scene.rib", &rib::Options::new())?;
/// while let Some((take, pictures)) = player.play(&mut renderer)? {
///     if let Some(color) = take.color_screen().filter(|_| !take.is_map) {
///         pictures[color].save(format!("frame{}.png", take.number))?;
///     }
/// }
/// # Ok::<(), shadepass::Error>(())
/// ```
///
/// To change a frame before it is rendered, or to pass over it, call [`next_take`](Self::next_take),
/// [`Take::render`] and [`supply`](Self::supply) in turn.
pub struct Player {
    reader: Reader,
    /// The name and the pixels of each picture that is kept in case it is needed, oldest first.
    spares: VecDeque<(String, usize)>,
}

impl Player {
    /// Opens a RIB file.
    pub fn open(path: impl AsRef<Path>, options: &rib::Options) -> Result<Self, Error> {
        Ok(Self::new(Reader::open(path, options)?))
    }

    /// Plays a stream that has just been opened.
    pub fn new(reader: Reader) -> Self {
        Self { reader, spares: VecDeque::new() }
    }

    /// Reads, renders and supplies the next frame. There is a picture for each of its [screens](Take::screens).
    pub fn play(&mut self, renderer: &mut Renderer) -> Result<Option<(Take, Vec<Picture>)>, Error> {
        let Some(take) = self.next_take()? else { return Ok(None) };
        let pictures = take.render(renderer)?;
        self.supply(&take, &pictures)?;
        Ok(Some((take, pictures)))
    }

    /// Reads the next frame. If it is [needed](Take::is_needed), supply it before reading on.
    pub fn next_take(&mut self) -> Result<Option<Take>, Error> {
        let Some(frame) = self.reader.next_frame()? else { return Ok(None) };
        let mut take = Take::new(frame.number, frame.scene, frame.view);
        let has_color = frame.displays.iter().any(|display| display.mode != DisplayMode::Depth);
        take.screens.truncate(frame.displays.is_empty().into());
        take.screens.iter_mut().for_each(|screen| screen.store_as_renderman(frame.quantize));
        for display in frame.displays {
            let is_named = self.reader.is_named_later(&display);
            take.is_map |= is_named.unwrap_or(!has_color);
            // A shader may name its shadow map in its own code, where the reader cannot see it.
            let is_needed = is_named.unwrap_or(true) || !has_color || display.kind == DisplayKind::Shadow;
            take.add_screen(display, is_needed);
        }
        Ok(Some(take))
    }

    /// Gives later requests those of a frame's pictures that they need.
    pub fn supply(&mut self, take: &Take, pictures: &[Picture]) -> Result<(), Error> {
        for (screen, picture) in take.screens.iter().zip(pictures).filter(|(screen, _)| screen.is_needed) {
            let unfit = |cause| TextureError::Invalid(format!("\"{}\" cannot be used as a map: {cause}", screen.name));
            self.reader.supply(&screen.name, picture.to_texture().map_err(unfit)?);
            self.spares.retain(|(name, _)| *name != screen.name);
            if !take.is_map && screen.channels != Channels::Depth {
                self.spares.push_back((screen.name.clone(), picture.pixels().len()));
            }
        }
        self.drop_spares_beyond(MAX_SPARE_PIXELS);
        Ok(())
    }

    /// The latest is always kept.
    fn drop_spares_beyond(&mut self, limit: usize) {
        while self.spares.len() > 1 && self.spares.iter().map(|(_, pixels)| pixels).sum::<usize>() > limit {
            self.spares.pop_front().into_iter().for_each(|(name, _)| self.reader.withdraw(&name));
        }
    }

    /// The reader's warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<rib::Warning> {
        self.reader.take_warnings()
    }

    /// The reader, which knows the files that have been read.
    pub fn reader(&self) -> &Reader {
        &self.reader
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_a_pipes_pictures_only_the_latest_are_kept() {
        let frame = |name| format!("Display \"{name}\" \"file\" \"rgb\" WorldBegin WorldEnd\n");
        let stream = std::io::Cursor::new(["a", "b", "c", "d"].map(frame).concat());
        let mut player = Player::new(Reader::new(stream, "pipe", &rib::Options::new()).unwrap());
        for _ in 0..3 {
            let take = player.next_take().unwrap().unwrap();
            player.supply(&take, &[Picture::new([2, 2], vec![[0.0; 4]; 4])]).unwrap();
        }
        player.drop_spares_beyond(8);
        let scene = player.next_take().unwrap().unwrap().scene;
        assert_eq!(["a", "b", "c"].map(|name| scene.textures().get(name).is_ok()), [false, true, true]);
    }
}
