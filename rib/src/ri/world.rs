//! Builds the scene of one world block: where shapes hang in the graph, and the finished frame.

mod looks;

use glam::Mat4;
use shadepass_scenegraph::{Bounds, DetailRange, Geometry, Lod, NodeId, Scene, Shape, Sides, Solid, Transform, View};

use super::attributes::Attributes;
use super::frame_options::FrameOptions;
use super::transforms::Placement;
use super::{Ri, outside_world};
use crate::diagnostic::problem;
use crate::limits::MAX_SHAPES;
use crate::track::{Track, inverse, is_regular};
use crate::{Frame, Location, Result};
use looks::Looks;

/// Every pixel is shaded, so rates finer than this would only make tessellation dearer.
const FINEST_SHADING_RATE: f32 = 0.25;
/// The level of detail where no `Detail` box is given: huge, yet below the specification's infinity.
const FULL_DETAIL: f32 = 1e30;

pub(super) struct World {
    number: i32,
    scene: Scene,
    view: View,
    pub world_from_camera: Track,
    pub location: Option<Location>,
    pub shapes: u64,
    pub instanced_requests: u64,
    looks: Looks,
    shading_rate: Option<f32>,
    /// The open solids, innermost last.
    solids: Vec<(NodeId, Solid)>,
    /// The latest nodes of their kinds, which the next shape shares if it would need the same.
    latest_level: Option<(Level, NodeId)>,
    latest_transform: Option<((NodeId, Track), NodeId)>,
}

/// One level of detail under one parent.
#[derive(Clone, Copy, PartialEq)]
struct Level {
    parent: NodeId,
    bounds: Bounds,
    world_from_bounds: Mat4,
    range: [f32; 4],
}

impl World {
    pub fn new(
        number: i32,
        options: &FrameOptions,
        camera_from_world: &Track,
        location: Option<Location>,
    ) -> Result<Self> {
        let mut view = options.camera.view(camera_from_world)?;
        options.display.apply_to(&mut view);
        view.validate()?;
        let world_from_camera = camera_from_world.map(|matrix| inverse(matrix).unwrap_or(Mat4::IDENTITY));
        Ok(Self {
            number,
            scene: Scene::new(),
            looks: Looks::new(world_from_camera.at(view.shutter[0])),
            view,
            world_from_camera,
            location,
            shapes: 0,
            instanced_requests: 0,
            shading_rate: None,
            solids: Vec::new(),
            latest_level: None,
            latest_transform: None,
        })
    }

    fn parent(&self) -> NodeId {
        self.solids.last().map_or(self.scene.root(), |(node, _)| *node)
    }

    pub fn enter_solid(&mut self, solid: Solid, attributes: &Attributes) -> Result {
        if let Some((_, Solid::Primitive)) = self.solids.last() {
            return Err(problem!("a \"primitive\" solid holds geometry, not other solids"));
        }
        let node = self.scene.add(self.parent(), solid)?;
        attributes.name.iter().try_for_each(|name| self.scene.set_name(node, &**name))?;
        self.solids.push((node, solid));
        Ok(())
    }

    pub fn leave_solid(&mut self) {
        self.solids.pop();
    }

    /// The node for shapes at the current level of detail, or nothing if they can never show.
    fn level_under(&mut self, parent: NodeId, attributes: &Attributes, relative: f32) -> Result<Option<NodeId>> {
        let Some(range) = attributes.detail_range else { return Ok(Some(parent)) };
        let from_camera = self.world_from_camera.at(self.view.shutter[0]);
        let placed = attributes.detail.map(|(bounds, placement)| (bounds, placement.in_world(from_camera)));
        let Some((bounds, world_from_bounds)) = placed.filter(|(_, matrix)| relative > 0.0 && is_regular(*matrix))
        else {
            let detail = if placed.is_none() && relative > 0.0 { FULL_DETAIL } else { 0.0 };
            return Ok((range[0].midpoint(range[1])..=range[2].midpoint(range[3])).contains(&detail).then_some(parent));
        };
        let level = Level { parent, bounds, world_from_bounds, range };
        if let Some((_, node)) = self.latest_level.filter(|(latest, _)| *latest == level) {
            return Ok(Some(node));
        }
        let [a, b, c, d] = range.map(|area| if area > FULL_DETAIL { area } else { area / relative });
        let space = self.scene.add(parent, Transform::from_matrix(world_from_bounds))?;
        let choice = self.scene.add(space, Lod::by_area(bounds, [DetailRange::new(a, b.max(a), c, d.max(c))]))?;
        let node = self.scene.add(choice, Transform::from_matrix(inverse(world_from_bounds).unwrap_or_default()))?;
        self.latest_level = Some((level, node));
        Ok(Some(node))
    }

    fn transform_under(&mut self, parent: NodeId, track: &Track) -> Result<NodeId> {
        if *track == Track::default() {
            return Ok(parent);
        }
        let key = (parent, track.clone());
        if let Some((_, node)) = self.latest_transform.as_ref().filter(|(latest, _)| *latest == key) {
            return Ok(*node);
        }
        let [open, close] = self.view.shutter;
        let transform = match track.keys() {
            keys @ [_, ..] if open < close => Transform::from_motion(keys.iter().copied()),
            _ => Transform::from_matrix(track.at(open)),
        };
        let node = self.scene.add(parent, transform)?;
        self.latest_transform = Some((key, node));
        Ok(node)
    }
}

impl Ri {
    /// Adds a shape with the current attributes and transformation. It deforms if it has more than one key.
    pub(super) fn add_shape(&mut self, mut keys: Vec<(f32, Geometry)>) -> Result {
        if !self.transform.all(is_regular) && self.transform.keys().is_empty() {
            self.warn(problem!("the transformation is singular, so this geometry is flat or invisible"))?;
        }
        let world = self.world.as_mut().ok_or_else(|| outside_world("geometry"))?;
        let attributes = &self.attributes;
        world.shapes += 1;
        if world.shapes > MAX_SHAPES {
            return Err(problem!("this frame is over the limit of {MAX_SHAPES} shapes"));
        }
        let parent = match world.solids.last() {
            None | Some((_, Solid::Primitive)) => world.parent(),
            // Geometry that stands bare in an operation is taken for an operand.
            Some(&(operation, _)) => world.scene.add(operation, Solid::Primitive)?,
        };
        let Some(parent) = world.level_under(parent, attributes, self.options.relative_detail)? else { return Ok(()) };
        let parent = world.transform_under(parent, &self.transform)?;

        let appearance = world.looks.appearance(&mut world.scene, attributes, &self.shaders)?;
        let [open, close] = world.view.shutter;
        let mut shape = match keys.len() {
            1 => Shape::new(keys.swap_remove(0).1, appearance),
            _ => Shape::deforming(keys.into_iter().map(|(time, geometry)| (time, vec![geometry])), appearance),
        };
        if open == close && !shape.deformation().is_empty() {
            shape.set_geometries(shape.geometries_at(open)?);
        }
        // The inside of a solid's boundary shows wherever another is cut from it.
        shape.sides = if attributes.sides == 1 && world.solids.is_empty() { Sides::One } else { Sides::Two };
        (shape.reversed, shape.matte) = (attributes.reversed, attributes.matte);
        shape.casts_shadows = attributes.casts_shadows && attributes.area_light.is_none();
        if let Some(light) = attributes.area_light {
            world.looks.widen_area_light(light, shape.bounds().transformed(&self.transform.at(open)));
        }
        world.shading_rate =
            Some(world.shading_rate.map_or(attributes.shading_rate, |rate| rate.min(attributes.shading_rate)));

        let node = world.scene.add(parent, shape)?;
        Ok(attributes.name.iter().try_for_each(|name| world.scene.set_name(node, &**name))?)
    }

    pub(super) fn finish_world(&mut self) -> Result<Frame> {
        let World { number, mut scene, mut view, world_from_camera, location, looks, shading_rate, .. } =
            self.world.take().ok_or_else(|| outside_world("WorldEnd"))?;
        self.geometries.end_frame();
        self.listed_lights = 0;
        looks.centre_area_lights(&mut scene)?;
        view.shading_rate = shading_rate.unwrap_or(1.0).max(FINEST_SHADING_RATE);
        scene.set_frame(number);
        scene.set_time(view.shutter[0]);
        for (name, space) in &mut self.spaces {
            let world_from_space = space.placement.in_world(world_from_camera.at(view.shutter[0]));
            scene.set_space(name, world_from_space)?;
            if space.in_frame {
                space.placement = Placement::World(world_from_space);
            }
        }
        for (name, value) in &self.options.values {
            scene.set_option(name, value.clone());
        }
        scene.textures().set_search_path(self.options.texture_path.folders());
        self.textures.lend_to(&scene);
        let (displays, quantize) = (self.options.display.displays(), self.options.display.color_quantize);
        Ok(Frame { number, scene, view, displays, quantize, location })
    }
}
