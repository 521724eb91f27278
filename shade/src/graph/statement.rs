//! What a pass tells a debugger: its source statement, its active pixels, and where the shader's variables are.
//!
//! All of it describes the buffers as they are just after the pass. Reading a value at a pixel takes a function that
//! gives a [`Buffer`]'s four floats there, which a hook gets from its probe.

use std::fmt;
use std::sync::Arc;

use shadepass_compiler::back::machine as planned;
use shadepass_compiler::format::{Argument, format};
use shadepass_compiler::ir::{Frequency, Type};
use shadepass_scenegraph::NodeId;

use super::Pass;
use crate::machine::{Buffer, Slot};

/// What the numbers in an object's statements stand for.
#[derive(Debug)]
pub(crate) struct Legend {
    pub temporaries: Vec<Slot>,
    pub shapes: Option<u16>,
    pub strings: Box<[Arc<str>]>,
}

/// What a pass of a target of many passes knows beyond its GL work.
#[derive(Debug)]
pub(crate) struct Marks {
    pub legend: Arc<Legend>,
    /// The stencil of the active pixels afterwards.
    pub level: Option<u8>,
    pub statement: Option<planned::Statement>,
}

impl Legend {
    fn buffer(&self, pass: Pass<'_>, temporary: u16) -> Buffer {
        pass.job().canvas.buffer(self.temporaries[usize::from(temporary)])
    }
}

/// The pixels that a pass worked on, or for a test those that passed it: the ones in its footprint where
/// `stencil & mask == reference`. Variables have no meaning at any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActivePixels {
    /// The buffer that has the stencil.
    pub buffer: Buffer,
    /// Their stencil: 1, and one more for each branch or loop that is open.
    pub reference: u8,
    /// The bits that count.
    pub mask: u8,
}

/// A statement of a shader, as the `stepped` target runs it. Its place in the source is its pass's
/// [span](Pass::span).
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pass: Pass<'a>,
    legend: &'a Legend,
    planned: &'a planned::Statement,
}

/// What a [`Statement`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Effect<'a> {
    /// It gave a variable a value.
    Assign(Variable<'a>),
    /// It was a `printf` of these values, which have no names. [`Statement::printed`] gives the text.
    Print(Vec<Variable<'a>>),
    /// It chose the pixels for one side of a branch, or for a turn of a loop.
    Test,
}

/// The type of a [`Variable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableType {
    /// One float.
    Float,
    /// This many floats: a colour, a point, a vector or a normal.
    Vector(u8),
    /// Sixteen floats, in RenderMan's order.
    Matrix,
    /// 1 for true, 0 for false.
    Bool,
    /// One float, which [`Variable::text`] turns into the string.
    String,
}

/// Where one component of a [`Variable`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// It is this number at every pixel.
    Uniform(f32),
    /// It is in a channel of a buffer.
    Channel(Buffer, u8),
    /// It is at this offset in the row of the job's [appearances](crate::machine::Job::appearances) that the pixel's
    /// [shape](Pass::shape_ids) has.
    Appearance(u32),
    /// It is among the pass's [numbers](Pass::numbers), at `offset` plus `stride` times the number in that channel,
    /// which counts lights.
    #[non_exhaustive]
    Light {
        /// Where the first light has it.
        offset: u32,
        /// The floats from one light to the next.
        stride: u32,
        /// The buffer and the channel of the light's number.
        number: (Buffer, u8),
    },
}

/// A variable, a parameter or a global of a shader, with the value that it has after a statement. Each element of
/// an array is one.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    statement: Statement<'a>,
    shown: &'a planned::Shown,
}

impl<'a> Pass<'a> {
    fn marks(&self) -> Option<&'a Marks> {
        self.operation().marks.as_deref()
    }

    /// The source statement that this pass completes, on the `stepped` target. Passes that only move values between
    /// statements have none.
    pub fn statement(&self) -> Option<Statement<'a>> {
        let marks = self.marks()?;
        Some(Statement { pass: *self, legend: &marks.legend, planned: marks.statement.as_ref()? })
    }

    /// The pixels that are active afterwards, if the stencil tells them. It does after every statement.
    pub fn active_pixels(&self) -> Option<ActivePixels> {
        let buffer = self.job().canvas.buffer(Slot::Depth);
        Some(ActivePixels { buffer, reference: self.marks()?.level?, mask: u8::MAX })
    }

    /// On the `stepped` and `classic` targets, the buffer in which an object's first pass leaves the shape at each of
    /// its pixels. Blue is the row for [`Pass::shape_node`]; red is where the appearance's row starts, in fours.
    pub fn shape_ids(&self) -> Option<Buffer> {
        let legend = &self.marks()?.legend;
        Some(legend.buffer(*self, legend.shapes?))
    }
}

impl<'a> Statement<'a> {
    fn variable(self, shown: &'a planned::Shown) -> Variable<'a> {
        Variable { statement: self, shown }
    }

    /// Its pass.
    pub fn pass(&self) -> Pass<'a> {
        self.pass
    }

    /// What it did.
    pub fn effect(&self) -> Effect<'a> {
        match &self.planned.effect {
            planned::Effect::Assign(shown) => Effect::Assign(self.variable(shown)),
            planned::Effect::Print(_, values) => Effect::Print(values.iter().map(|it| self.variable(it)).collect()),
            planned::Effect::Test => Effect::Test,
        }
    }

    /// The variable that it gave a value to, if that is what it did.
    pub fn assigned(&self) -> Option<Variable<'a>> {
        if let planned::Effect::Assign(shown) = &self.planned.effect { Some(self.variable(shown)) } else { None }
    }

    /// The running shader's variables that can be read, oldest first: its parameters, the globals that it names, and
    /// what it and the functions that are running have assigned to. A later one hides an earlier one of its name.
    ///
    /// One that is not needed any more is left out, unless [`Storage`](crate::Storage) keeps it.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable<'a>> + use<'a> {
        let statement = *self;
        self.planned.variables.iter().map(move |shown| statement.variable(shown))
    }

    /// The Light node that it ran for at an active pixel, whose `texel` is given.
    pub fn light(&self, mut texel: impl FnMut(Buffer) -> [f32; 4]) -> Option<NodeId> {
        let (group, number) = self.planned.light?;
        self.pass.light_node(group, self.read(self.place(number), &mut texel) as usize)
    }

    /// The text of a `printf` at an active pixel, whose `texel` is given.
    pub fn printed(&self, mut texel: impl FnMut(Buffer) -> [f32; 4]) -> Option<String> {
        let planned::Effect::Print(pattern, values) = &self.planned.effect else { return None };
        let read = |shown: &'a Arc<planned::Shown>| (self.variable(shown), self.variable(shown).read(&mut texel));
        let values: Vec<_> = values.iter().map(read).collect();
        let arguments =
            values.iter().map(|(it, floats)| it.text(floats).map_or(Argument::Numbers(floats), Argument::Text));
        Some(format(pattern, &arguments.collect::<Vec<_>>()))
    }

    fn place(&self, place: planned::Place) -> Place {
        let buffer = |temporary| self.legend.buffer(self.pass, temporary);
        match place {
            planned::Place::Constant(number) => Place::Uniform(number),
            planned::Place::View(offset) => Place::Uniform(self.pass.numbers()[offset as usize]),
            planned::Place::Appearance(offset) => Place::Appearance(offset),
            planned::Place::Temporary(temporary, channel) => Place::Channel(buffer(temporary), channel),
            planned::Place::Light(offset, stride, (temporary, channel)) => {
                Place::Light { offset, stride, number: (buffer(temporary), channel) }
            }
        }
    }

    /// What lies in the buffers of an inactive pixel may point anywhere, which gives NaN.
    fn read(&self, place: Place, texel: &mut dyn FnMut(Buffer) -> [f32; 4]) -> f32 {
        let number = match place {
            Place::Uniform(number) => Some(number),
            Place::Channel(buffer, channel) => Some(texel(buffer)[usize::from(channel)]),
            Place::Light { offset, stride, number: (buffer, channel) } => {
                let row = (stride as usize).saturating_mul(texel(buffer)[usize::from(channel)] as usize);
                self.pass.numbers().get(row.saturating_add(offset as usize)).copied()
            }
            Place::Appearance(offset) => {
                self.pass.shape_ids().zip(self.pass.job().appearances.as_ref()).and_then(|(ids, table)| {
                    let row = (4.0 * texel(ids)[0]) as usize / table.width();
                    (row < table.rows()).then(|| table.row(row)[offset as usize])
                })
            }
        };
        number.unwrap_or(f32::NAN)
    }
}

impl<'a> Variable<'a> {
    /// Its name in the source, such as `x` or `a[2]`.
    pub fn name(&self) -> &'a str {
        &self.shown.name
    }

    /// Its type.
    pub fn ty(&self) -> VariableType {
        match self.shown.ty {
            Type::Bool => VariableType::Bool,
            Type::Float => VariableType::Float,
            Type::Mat4 => VariableType::Matrix,
            Type::String => VariableType::String,
            vector => VariableType::Vector(vector.width() as u8),
        }
    }

    /// How often its value changes, which decides where the `fused` target computes it.
    pub fn frequency(&self) -> Frequency {
        self.shown.frequency
    }

    /// Where each of its components is.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place> + use<'a> {
        let statement = self.statement;
        self.shown.places.iter().map(move |&place| statement.place(place))
    }

    /// Its components at an active pixel, whose `texel` is given.
    pub fn read(&self, mut texel: impl FnMut(Buffer) -> [f32; 4]) -> Vec<f32> {
        self.places().map(|place| self.statement.read(place, &mut texel)).collect()
    }

    /// If it is a string, the one that a value from [`Variable::read`] stands for.
    pub fn text(&self, value: &[f32]) -> Option<&'a str> {
        let number = value.first().filter(|_| self.shown.ty == Type::String)?;
        self.statement.legend.strings.get(*number as usize).map(|text| &**text)
    }
}

impl fmt::Debug for Statement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?}", self.pass.span(), self.effect())
    }
}

impl fmt::Debug for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {:?}", self.name(), self.places().collect::<Vec<_>>())
    }
}
