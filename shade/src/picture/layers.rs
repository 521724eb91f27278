//! Transparent surfaces and solids, by depth peeling: each turn of a loop finds, shades and composites the
//! nearest surface behind the last one, until no pixel has another.

use super::screen::{Screen, quad_pass};
use crate::eye::Eye;
use crate::machine::{Binding, Blend, Canvas, Check, Depth, Equation, Factor, Format, Job, Operation, Slot};
use crate::plan::Visibility;
use crate::studio::{Studio, canvases, color_slots, unfiltered};
use crate::world::World;
use crate::world::object::Object;

/// What gets through the layers so far, and the last one's depth.
pub(crate) const THROUGH: Slot = Slot::Own(0, Format::Rgba32F);
/// The solid that the layer's surface belongs to, or 0.
pub(crate) const SOLID_NUMBER: Slot = Slot::Own(1, Format::R32F);
/// The primitives that hold the points just before and just behind the layer.
pub(crate) const SOLID_BITS: [Slot; 2] = [Slot::Own(2, Format::Rgba32Ui), Slot::Own(3, Format::Rgba32Ui)];

/// Where the layers of a colour buffer are summed.
fn front(slot: Slot) -> Slot {
    Slot::Own(if let Slot::Named(number) = slot { 5 + number } else { 4 }, Format::Rgba32F)
}

/// What the layers are drawn for. Their depth counts only where they are opaque.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    Color,
    Depth,
    Both,
}

/// The functions of `layer.glsl`. The job's textures are the layer's depth, a source and [`THROUGH`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LayerStep {
    /// Ends the loop if the layer is empty.
    Test,
    Add(Slot),
    Attenuate,
    /// Gives the layer's depth to the opaque buffer where the layer is opaque.
    Occlude,
    DimBackground(Slot),
    AddFront(Slot),
}

impl LayerStep {
    pub(super) fn operation(self) -> Operation {
        let (add, multiply) = (Blend::sum(Factor::One, Factor::One), [Factor::Zero, Factor::Source]);
        let attenuate =
            Blend::Weighted { equation: Equation::Add, color: multiply, alpha: [Factor::One, Factor::Zero] };
        let (label, function, inputs, to, blend): (_, _, &[u16], _, _) = match self {
            Self::Test => ("any layer left", "keep_layer", &[0], Some(Slot::Opacity), Blend::Replace),
            Self::Add(slot) => ("add layer", "add_layer", &[0, 1, 2], Some(front(slot)), add),
            Self::Attenuate => ("attenuate", "attenuate", &[0, 1], Some(THROUGH), attenuate),
            Self::Occlude => ("occlude", "occlude", &[0, 1], None, Blend::Replace),
            Self::DimBackground(slot) => {
                ("dim background", "dim_background", &[2], Some(slot), Blend::sum(multiply[0], multiply[1]))
            }
            Self::AddFront(slot) => ("add layers", "add_front", &[1], Some(slot), add),
        };
        let input =
            |&number: &u16| (["layer_depth", "source", "through"][usize::from(number)], Binding::Texture(number));
        let inputs: Vec<_> = inputs.iter().map(input).collect();
        let gives_depth = u8::from(self == Self::Occlude);
        let mut pass = quad_pass(
            label,
            &[("STEP", &function), ("GIVES_DEPTH", &gives_depth)],
            include_str!("../glsl/layer.glsl"),
            &inputs,
            to.as_slice(),
        );
        pass.state.blend = blend;
        match self {
            Self::Test => pass.check = Check::EndsLoop,
            Self::Occlude => pass.state.depth = Depth::Nearest,
            _ => {}
        }
        pass
    }
}

impl Studio<'_> {
    /// Draws the layered objects of the cast over the opaque picture in the eye's canvas.
    pub(crate) fn draw_layers(&mut self, world: &World, eye: &Eye, wanted: Wanted) {
        let is_layered = |object: &Object| object.traits.is_layered;
        let Some(footprint) = self.cast_footprint(world, is_layered) else { return };
        let has_solids = self.cast_footprint(world, |object| object.traits.is_solid).is_some();
        let (opaque, layer) = (eye.canvas, Canvas::new(canvases::LAYER, eye.canvas.size));
        let slots = color_slots(world.named_outputs()).filter(|_| wanted != Wanted::Depth);
        let on_layer = |job: Job| Job { canvas: layer, depth_is_final: true, keeps_opacity: true, ..job };
        let job = on_layer(Job::new(layer, footprint));
        let step = |studio: &mut Self, step: LayerStep, canvas: Canvas, source: Slot| {
            let textures =
                studio.frame.add_textures([Slot::Depth, source, THROUGH].map(|slot| unfiltered(layer.buffer(slot))));
            studio.screen(Screen::Layer(step), Job { canvas, textures, ..job.clone() }, eye);
        };

        self.clear(Some(THROUGH), false, [1.0, 1.0, 1.0, -1.0], job.clone(), eye);
        slots.clone().for_each(|slot| self.clear(Some(front(slot)), false, [0.0; 4], job.clone(), eye));
        let turn = self.frame.open_layers(&self.kit.names.layers, self.programs.options.max_layers);
        self.clear(Some(SOLID_NUMBER), true, [0.0; 4], job.clone(), eye);
        self.draw_cast(world, is_layered, Visibility::NextLayer, on_layer, eye);
        step(self, LayerStep::Test, layer, SOLID_NUMBER);
        self.shade_cast(world, is_layered, on_layer, eye);
        if has_solids {
            SOLID_BITS.into_iter().for_each(|slot| self.clear(Some(slot), false, [0.0; 4], job.clone(), eye));
            self.draw_cast(world, |object| object.traits.is_solid, Visibility::Parity, on_layer, eye);
            for slot in slots.clone().chain([Slot::Opacity]) {
                self.screen(Screen::Solid(world.solid_rules.clone(), slot), job.clone(), eye);
            }
        }
        slots.clone().for_each(|slot| step(self, LayerStep::Add(slot), layer, slot));
        step(self, LayerStep::Attenuate, layer, Slot::Opacity);
        if wanted != Wanted::Color {
            step(self, LayerStep::Occlude, opaque, Slot::Opacity);
        }
        self.frame.close(turn);
        for slot in slots {
            step(self, LayerStep::DimBackground(slot), opaque, front(slot));
            step(self, LayerStep::AddFront(slot), opaque, front(slot));
        }
    }
}
