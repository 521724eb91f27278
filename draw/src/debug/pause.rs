//! A frame that is stopped after a pass: its variables, its active pixels and its call stack.

use std::fmt;

use shadepass_scenegraph::{NodeId, Shader};
use shadepass_shade::machine::{Buffer, Slot};
use shadepass_shade::{Frequency, Pass, Place, Variable, VariableType};

use super::image::index_in;
use super::{DebugError, Frame, Mask, Result, Step, ValueImage, stack};
use crate::pixels::area;
use crate::{Plane, ReadBack};

/// A variable's value at one pixel. It displays as the value alone, to six digits or to the precision asked for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The variable's name.
    pub name: String,
    /// Its type.
    pub ty: VariableType,
    /// Its components.
    pub value: Vec<f32>,
    /// Its text, if it is a string.
    pub text: Option<String>,
    /// How often the value changes, which decides where the `fused` target computes it.
    pub frequency: Frequency,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(6).max(1);
        let number = |&float: &f32| {
            let rounded: f32 = format!("{float:.*e}", digits - 1).parse().unwrap_or(float);
            let is_plain = !rounded.is_normal() && !rounded.is_subnormal() || (1e-4..1e7).contains(&rounded.abs());
            if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
        };
        match (&self.text, self.ty, &self.value[..]) {
            (Some(text), ..) => write!(f, "{text:?}"),
            (_, VariableType::Bool, [truth]) => write!(f, "{}", *truth != 0.0),
            (_, _, [only]) => f.write_str(&number(only)),
            (_, _, several) => write!(f, "({})", several.iter().map(number).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// A frame just after one of its passes. Each read waits for the device.
pub struct Pause<'a> {
    pass: Pass<'a>,
    step: &'a Step,
    shaders: &'a [Shader],
    buffers: &'a mut dyn ReadBack,
    /// What has been read.
    known: Vec<(Patch, Vec<[f32; 4]>)>,
}

/// A part of a buffer, over a rectangle of the picture.
type Patch = (Buffer, Plane, [u32; 4]);

fn square([x, y]: [u32; 2]) -> [u32; 4] {
    [x, y, x + 1, y + 1]
}

impl<'a> Pause<'a> {
    pub(super) fn new(pass: Pass<'a>, step: &'a Step, shaders: &'a [Shader], buffers: &'a mut dyn ReadBack) -> Self {
        Self { pass, step, shaders, buffers, known: Vec::new() }
    }

    /// The pass, which has the source line and the [statement](Pass::statement).
    pub fn pass(&self) -> Pass<'a> {
        self.pass
    }

    /// Which run of the pass this is.
    pub fn step(&self) -> &'a Step {
        self.step
    }

    /// The macros, the functions and the shader that the pass is in, innermost first.
    pub fn stack(&self) -> Vec<Frame> {
        stack::frames(self.pass, self.shaders)
    }

    /// The variables that can be read: the running shader's parameters, globals and locals, oldest first.
    pub fn variables(&self) -> Vec<Variable<'a>> {
        let all: Vec<_> = self.pass.statement().iter().flat_map(|statement| statement.variables()).collect();
        let is_hidden = |at: usize| all[at + 1..].iter().any(|later| later.name() == all[at].name());
        (0..all.len()).filter(|&at| !is_hidden(at)).map(|at| all[at]).collect()
    }

    /// The variable that the statement gave a value to.
    pub fn assigned(&self) -> Option<Variable<'a>> {
        self.pass.statement()?.assigned()
    }

    /// The variable that a name means here.
    pub fn variable(&self, name: &str) -> Result<Variable<'a>> {
        let all: Vec<_> = self.variables().into_iter().chain(self.assigned()).collect();
        let unknown = || {
            let names: Vec<_> = self.variables().iter().map(Variable::name).collect();
            DebugError::Request(format!("{}: there is no `{name}` here, only: {}", self.pass.span(), names.join(", ")))
        };
        all.into_iter().rfind(|variable| variable.name() == name).ok_or_else(unknown)
    }

    /// Whether a pixel ran the statement; after the test of a branch or a loop, whether it passed.
    pub fn is_active(&mut self, pixel: [u32; 2]) -> Result<bool> {
        Ok(index_in(self.pass.footprint(), pixel).is_some() && self.mask_of(square(pixel))?.holds[0])
    }

    /// All the [active](Self::is_active) pixels.
    pub fn mask(&mut self) -> Result<Mask> {
        self.mask_of(self.pass.footprint())
    }

    /// A variable at every active pixel.
    pub fn image(&mut self, variable: Variable<'_>) -> Result<ValueImage> {
        let (mask, components) = (self.mask()?, variable.places().len());
        let mut floats = vec![0.0; mask.holds.len() * components];
        for (component, place) in variable.places().enumerate() {
            let column = floats.iter_mut().skip(component).step_by(components);
            match place {
                Place::Uniform(number) => column.for_each(|float| *float = number),
                Place::Channel(buffer, channel) => {
                    let texels = self.texels(buffer, Plane::Values, mask.region)?;
                    column.zip(texels).for_each(|(float, texel)| *float = texel[usize::from(channel)]);
                }
                _ => return self.image_through_tables(variable, mask),
            }
        }
        Ok(ValueImage { mask, components, floats })
    }

    fn image_through_tables(&mut self, variable: Variable<'_>, mask: Mask) -> Result<ValueImage> {
        let components = variable.places().len();
        let mut floats = vec![0.0; mask.holds.len() * components];
        for (index, value) in floats.chunks_exact_mut(components).enumerate().filter(|&(index, _)| mask.holds[index]) {
            value.copy_from_slice(&self.with_texel(mask.region, index, |texel| variable.read(texel))?);
        }
        Ok(ValueImage { mask, components, floats })
    }

    /// What the pass did: the variable that it assigned; for other statements, 1 at the active pixels; for other
    /// passes, the buffer that they drew on.
    pub fn picture(&mut self) -> Result<ValueImage> {
        if let Some(variable) = self.assigned() {
            return self.image(variable);
        }
        let (mask, slot) = (self.mask()?, self.pass.operation().colors.first().copied());
        if self.pass.statement().is_some() || slot.is_none() && self.pass.active_pixels().is_some() {
            return Ok(ValueImage { components: 1, floats: vec![1.0; mask.holds.len()], mask });
        }
        let components = if slot.is_some() { 4 } else { 1 };
        let texels =
            self.texels(self.pass.job().canvas.buffer(slot.unwrap_or(Slot::Depth)), Plane::Values, mask.region)?;
        let floats =
            if slot.is_some() { texels.as_flattened().to_vec() } else { texels.iter().map(|it| it[0]).collect() };
        Ok(ValueImage { mask, components, floats })
    }

    /// A variable at a pixel, if that is active.
    pub fn read(&mut self, variable: Variable<'_>, pixel: [u32; 2]) -> Result<Option<Reading>> {
        let reading = |value: Vec<f32>| {
            let (name, text) = (variable.name().into(), variable.text(&value).map(String::from));
            Reading { name, ty: variable.ty(), value, text, frequency: variable.frequency() }
        };
        self.at(pixel, |texel| Some(reading(variable.read(texel))))
    }

    /// What the statement printed at a pixel, if it is a `printf` and that is active.
    pub fn printed(&mut self, pixel: [u32; 2]) -> Result<Option<String>> {
        let statement = self.pass.statement();
        self.at(pixel, |texel| statement?.printed(texel))
    }

    /// The Light node that the statement ran for at an active pixel, in a light shader or in `illuminance`.
    pub fn light(&mut self, pixel: [u32; 2]) -> Result<Option<NodeId>> {
        let statement = self.pass.statement();
        self.at(pixel, |texel| statement?.light(texel))
    }

    /// The Shape node that is being shaded at an active pixel.
    pub fn shape(&mut self, pixel: [u32; 2]) -> Result<Option<NodeId>> {
        let pass = self.pass;
        self.at(pixel, |texel| pass.shape_node(pass.shape_ids().map_or(0, |ids| texel(ids)[2] as u32)))
    }

    fn at<T>(&mut self, pixel: [u32; 2], read: impl FnOnce(&mut Texel<'_>) -> Option<T>) -> Result<Option<T>> {
        if self.is_active(pixel)? { self.with_texel(square(pixel), 0, read) } else { Ok(None) }
    }

    /// Gives `read` the buffers' values at one position in a rectangle.
    fn with_texel<T>(&mut self, region: [u32; 4], index: usize, read: impl FnOnce(&mut Texel<'_>) -> T) -> Result<T> {
        let mut failure = None;
        let result = read(&mut |buffer| {
            let texel = self.texels(buffer, Plane::Values, region).map(|texels| texels[index]);
            texel.map_err(|error| failure = Some(error)).unwrap_or_default()
        });
        failure.map_or(Ok(result), Err)
    }

    fn mask_of(&mut self, region: [u32; 4]) -> Result<Mask> {
        let Some(active) = self.pass.active_pixels() else {
            return Ok(Mask { region, holds: vec![true; area(region) as usize] });
        };
        let stencils = self.texels(active.buffer, Plane::Stencil, region)?;
        Ok(Mask { region, holds: stencils.iter().map(|it| it[0] as u8 & active.mask == active.reference).collect() })
    }

    /// A buffer over a rectangle of the picture within the footprint, top row first.
    fn texels(&mut self, buffer: Buffer, plane: Plane, region: [u32; 4]) -> Result<&[[f32; 4]]> {
        let key = (buffer, plane, region);
        if let Some(at) = self.known.iter().position(|(known, _)| *known == key) {
            return Ok(&self.known[at].1);
        }
        // The footprint is one rectangle, given both in the picture and on the canvas, whose rows count upwards.
        let ([left, top, ..], [canvas_left, .., canvas_top]) = (self.pass.footprint(), self.pass.job().footprint);
        let [x0, x1] = [region[0], region[2]].map(|x| canvas_left + (x - left));
        let [y1, y0] = [region[1], region[3]].map(|y| canvas_top - (y - top));
        self.known.push((key, self.buffers.read(buffer, plane, [x0, y0, x1, y1])?.into_top_down()));
        Ok(&self.known[self.known.len() - 1].1)
    }
}

type Texel<'t> = dyn FnMut(Buffer) -> [f32; 4] + 't;

impl fmt::Debug for Pause<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pause(after run {} of {})", self.step.run, self.pass)
    }
}
