//! Maps that are drawn on the fly: shadows, environments and mirrors. Each is a group that a back end skips for
//! as long as what the map sees stays the same.

pub(crate) mod shadows;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use glam::{Mat4, Vec2, Vec3, Vec4};
use shadepass_compiler::link::CUBE_FACES;
use shadepass_scenegraph::{Camera, Light, RenderedMap, TextureFilter, View};

use crate::GroupKind;
use crate::error::Result;
use crate::eye::{Coverage, Eye, FLIP_Z};
use crate::machine::{Buffer, Canvas, Format, Job, Slot, TextureBinding, unique};
use crate::picture::layers::Wanted;
use crate::picture::screen::{Resolve, Screen};
use crate::plan::Visibility;
use crate::studio::{Studio, canvases, color_slots};
use crate::textures::{LightView, Named, Resolved};
use crate::world::lights::is_shadow;
use crate::world::{World, Worlds};

/// What a map holds.
#[derive(Clone, Copy, Debug)]
enum Content {
    /// Distances, made this many texels of slope deeper.
    Depths { slope_bias: f32 },
    /// Colours, of the scene or of its image in a mirror.
    Colors { mirror: Option<Vec4> },
}

/// Where a map is seen from.
#[expect(clippy::large_enum_variant, reason = "a box would allocate in every frame")]
pub(crate) enum Viewpoint {
    Camera(Camera),
    /// Six ways from a point, each with this [scale](Resolved::cube_scale).
    Cube(Vec3, f32),
}

struct Map {
    viewpoint: Viewpoint,
    /// Of one face.
    size: [u32; 2],
    content: Content,
    bias: Option<f32>,
    blur: f32,
}

/// The camera of a cube's face.
fn face_camera(center: Vec3, scale: f32, face: usize) -> Camera {
    let [right, up] = CUBE_FACES[face];
    let turn = Mat4::from_rows(right.extend(0.0), up.extend(0.0), right.cross(up).extend(0.0), Vec4::W);
    let camera = Camera::perspective(2.0 * scale.recip().atan()).with_clipping(shadows::NEAR, f32::INFINITY);
    camera.with_matrix(FLIP_Z * turn * Mat4::from_translation(-center))
}

impl Studio<'_> {
    /// Draws the maps that the objects of the view's world read: depths first, as the others may show shadows.
    pub(crate) fn draw_maps(&mut self, worlds: &mut Worlds, view: &View) -> Result<()> {
        for depths in [true, false] {
            for index in 0..worlds.main().texture_names.len() {
                let name = worlds.main().texture_names[index].clone();
                let Some((map, mask)) = self.describe(&name, worlds.main(), view)? else { continue };
                if matches!(map.content, Content::Depths { .. }) == depths {
                    let world = worlds.get(self.scene, view, mask, self.programs, self.kit.frame_number)?;
                    let resolved = self.draw_map(&name, &map, world, view)?;
                    self.kit.textures.drawn.insert(name, resolved);
                }
            }
        }
        self.kit.map_ids.retain(|name, _| self.kit.textures.drawn.contains_key(name));
        Ok(())
    }

    /// The map of a name, if it is one, and the mask of what it sees.
    fn describe(&mut self, name: &Arc<str>, world: &World, view: &View) -> Result<Option<(Map, u32)>> {
        let map = |viewpoint, size, content| Map { viewpoint, size, content, bias: None, blur: 0.0 };
        Ok(match self.kit.textures.named(self.scene, name) {
            Named::Shadow => {
                let Some(placement) = world.light_of_shadow(name) else { return Ok(None) };
                let light: &Light = self.scene.get(placement.node)?;
                light.shadows.options(true).map(|options| {
                    let viewpoint = shadows::viewpoint(&light.shader, placement.world, world, &options);
                    let slope_bias =
                        if options.bias.is_some() { 0.0 } else { 1.5 + 0.5 * options.blur * options.size as f32 };
                    let map = map(viewpoint, [options.size; 2], Content::Depths { slope_bias });
                    (Map { bias: options.bias.or(Some(0.0)), blur: options.blur, ..map }, world.mask)
                })
            }
            Named::Map(rendered) => match **rendered {
                RenderedMap::Shadow { ref camera, size, mask, .. } => Some((
                    map(Viewpoint::Camera(Camera::clone(camera)), [size; 2], Content::Depths { slope_bias: 1.5 }),
                    mask,
                )),
                RenderedMap::Environment { center, size, mask, .. } => {
                    Some((map(Viewpoint::Cube(center, 1.0), [size; 2], Content::Colors { mirror: None }), mask))
                }
                RenderedMap::Reflection { plane, scale, mask, .. } => {
                    let camera = view.camera.clone().with_window(view.screen_window());
                    let size = view.size.map(|side| (side as f32 * scale).ceil() as u32);
                    Some((map(Viewpoint::Camera(camera), size, Content::Colors { mirror: Some(plane) }), mask))
                }
                _ => None,
            },
            Named::Image(_) | Named::Missing(_) => None,
        })
    }

    fn draw_map(&mut self, name: &Arc<str>, map: &Map, world: &mut World, main: &View) -> Result<Resolved> {
        let tiles = if matches!(map.viewpoint, Viewpoint::Cube(..)) { [3, 2] } else { [1, 1] };
        let size = map.size.map(|side| side.clamp(1, (self.programs.limits.texture_size / tiles[0]).max(1)));
        let id = *self.kit.map_ids.entry(name.clone()).or_insert_with(unique);
        let (slot, filter, title) = match map.content {
            Content::Depths { .. } => (Slot::Own(0, Format::R32F), TextureFilter::Nearest, &self.kit.names.shadow),
            Content::Colors { .. } => (Slot::Own(0, Format::Rgba16F), TextureFilter::Mipmap, name),
        };
        let buffer = Canvas::new(id, [size[0] * tiles[0], size[1] * tiles[1]]).buffer(slot);
        let group = self.frame.open(GroupKind::Stage, if is_shadow(name) { title } else { name });

        let mut state = DefaultHasher::new();
        let (mut camera_from_world, mut ndc_from_world, mut cube_scale) = (Mat4::IDENTITY, Mat4::IDENTITY, None);
        for face in 0..tiles[0] * tiles[1] {
            let camera = match map.viewpoint {
                Viewpoint::Camera(ref camera) => camera.clone(),
                Viewpoint::Cube(center, scale) => face_camera(center, scale, face as usize),
            };
            let view =
                View::new(camera, size).with_background(main.background).with_shutter(main.shutter[0], main.shutter[1]);
            let eye = self.draw_face(
                map.content,
                world,
                &view,
                buffer,
                [face % 3 * size[0], face / 3 * size[1]],
                &mut state,
            )?;
            (camera_from_world, ndc_from_world) = (eye.camera_from_world, eye.ndc_from_camera * eye.camera_from_world);
        }
        if let Viewpoint::Cube(center, scale) = map.viewpoint {
            (camera_from_world, cube_scale) = (Mat4::from_translation(-center), Some(scale));
        }
        let light = match map.content {
            Content::Depths { slope_bias } => {
                slope_bias.to_bits().hash(&mut state);
                Some(LightView { camera_from_world, ndc_from_world, bias: map.bias, blur: map.blur })
            }
            Content::Colors { .. } => {
                main.background.to_array().map(f32::to_bits).hash(&mut state);
                self.screen_at(
                    Screen::Mipmap(slot),
                    Job::new(buffer.canvas, buffer.canvas.rectangle()),
                    buffer.canvas.rectangle(),
                );
                None
            }
        };
        let version = state.finish();
        self.frame.close_as(group, GroupKind::Map { buffer, version });
        let (size, channels) =
            (Vec2::from(buffer.canvas.size.map(|side| side as f32)), if light.is_some() { 1 } else { 4 });
        Ok(Resolved { binding: TextureBinding::Buffer(buffer, filter), size, channels, cube_scale, light, version })
    }

    /// Draws one view and copies it to a corner of the map, top row first as images are stored.
    fn draw_face(
        &mut self,
        content: Content,
        world: &mut World,
        view: &View,
        map: Buffer,
        [x, y]: [u32; 2],
        state: &mut DefaultHasher,
    ) -> Result<Eye> {
        let canvas = Canvas::new(canvases::SAMPLES, view.size);
        let mut eye = Eye::new(view, view.shutter[0], Coverage::plain(view.region()), canvas);
        let (all, face) = (Job::new(canvas, canvas.rectangle()), [x, y, x + view.size[0], y + view.size[1]]);
        let placement = [1.0, -1.0, -(x as f32), (face[3] - 1) as f32];
        match content {
            Content::Depths { slope_bias } => {
                self.cast(world, view, &mut eye, |object| object.traits.casts_shadows)?;
                let has_layers = self.cast_footprint(world, |object| object.traits.is_layered).is_some();
                self.hash_cast(world, &eye, !has_layers, state);
                self.clear(None, true, [0.0; 4], all, &eye);
                self.draw_cast(world, |object| !object.traits.is_layered, Visibility::Nearest, |job| job, &eye);
                // Cut-outs and solids cast shadows where they are opaque, which only shading can tell.
                self.draw_layers(world, &eye, Wanted::Depth);
                let texel = 2.0 / (eye.clip_from_camera.x_axis.x.abs() * view.size[0] as f32);
                let job = self.measuring(Job::new(map.canvas, face), &eye, placement, [slope_bias, texel]);
                self.screen_at(Screen::Distance(map.slot), job, face);
            }
            Content::Colors { mirror } => {
                eye = mirror.into_iter().fold(eye, Eye::in_mirror);
                self.cast(world, view, &mut eye, |_| true)?;
                self.hash_cast(world, &eye, false, state);
                for slot in color_slots(world.named_outputs()) {
                    self.clear(Some(slot), slot == Slot::Color, view.background.into(), all.clone(), &eye);
                }
                self.draw_all(world, &eye, Wanted::Color);
                let job = self.resolving(
                    Job::new(map.canvas, face),
                    view,
                    placement,
                    &[[0.0, 0.0, 0.0, 1.0]],
                    [canvas.buffer(Slot::Color); 2],
                );
                self.screen_at(Screen::Resolve(Resolve::copy(map.slot)), job, face);
            }
        }
        Ok(eye)
    }
}
