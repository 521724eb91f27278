//! Links the shaders of an appearance into one [`Program`].
//!
//! The linker runs each module symbolically: a variable holds the SSA value last stored in it, and whatever is
//! known (strings, bound parameters, constants) is folded as it goes, so that only live branches are emitted.

mod bake;
mod control;
mod fixed_lights;
mod lights;
mod lookups;
mod messages;
mod notes;
mod parameters;
mod request;
mod spaces;
mod strings;
mod surface;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use bake::Baked;
pub use lookups::CUBE_FACES;
pub use request::{Facing, LightGroup, Mode, PrimvarInfo, Request, ShadowMap, Stage, StringAnswer};

use crate::ir::module::{self, Label};
use crate::ir::{Global, Input, Instruction, Module, Op, Operands, Primitive, Program, Role, Type, Value, Variable};
use crate::opt::emit::Emitter;
use crate::opt::slice::{WithNotes, slice};
use crate::opt::{derive, frequency, fuse};
use crate::{Diagnostic, Span};

/// The most instructions that an appearance may come to, with its loops unrolled and its lights inlined.
const MAX_INSTRUCTIONS: usize = 2_000_000;

/// A texture that a program reads.
#[derive(Clone, Debug)]
pub struct TextureUse {
    /// Its name.
    pub name: Arc<str>,
    /// The first place that asks for it.
    pub span: Span,
    /// Its texels, if it is the table of a function.
    pub baked: Option<Arc<Baked>>,
}

/// The result of linking.
#[derive(Clone, Debug)]
pub struct Linked {
    /// The program, free of dead code and of derivatives.
    pub program: Program,
    /// The textures, in the order of their numbers.
    pub textures: Vec<TextureUse>,
    /// The coordinate systems that the scene must name, and the first place that asks for each.
    pub spaces: Vec<(Arc<str>, Span)>,
}

/// Why shaders could not be linked.
#[derive(Clone, Debug, thiserror::Error)]
pub enum LinkError {
    /// A name depends on numbers. Linking again with [sealed](Stage::sealed) stages may settle it.
    #[error("{0}")]
    NeedsNumbers(Diagnostic),
    /// Anything else.
    #[error("{0}")]
    Invalid(Diagnostic),
}

type Result<T, E = LinkError> = std::result::Result<T, E>;

/// Links an appearance.
pub fn link(request: &Request) -> Result<Linked> {
    let linked = link_with_derivatives(request)?;
    Ok(Linked { program: finish(&linked.program, request.mode), ..linked })
}

/// Links an appearance, and stops short of [`finish`].
pub(crate) fn link_with_derivatives(request: &Request) -> Result<Linked> {
    let mut linker = Linker::new(request);
    let outputs = linker.run()?;
    let Linker { out, strings, mut textures, spaces, bakes, .. } = linker;
    let mut program = Program { outputs, strings: strings.into_table(), ..out.finish() };
    bake::tabulate(&mut program, &bakes, &mut textures)?;
    if !request.mode.debug {
        fuse::join_light_loops(&mut program);
    }
    Ok(Linked { program, textures, spaces })
}

/// Frees a program of dead code and of derivatives.
pub(crate) fn finish(program: &Program, mode: Mode) -> Program {
    let mut program = derive::expand(slice(program, &program.outputs, &mut WithNotes), mode.debug);
    frequency::settle(&mut program);
    if mode.fast_math {
        cheapen(&mut program);
    }
    let outputs: Vec<_> =
        program.outputs.iter().filter(|(output, _)| !derive::STEPS.contains(output)).cloned().collect();
    slice(&program, &outputs, &mut WithNotes)
}

/// Puts fast math's functions in. This comes last, as simplification and derivatives know only the exact ones.
fn cheapen(program: &mut Program) {
    for value in program.values.iter().map(|(value, _)| value).collect::<Vec<_>>() {
        if let Op::Primitive(primitive) = &mut program.values[value].op {
            *primitive = primitive.cheaper();
        }
    }
}

/// A place that holds a value while the linker runs: a variable, or whether a scope has been left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Slot(usize);

#[derive(Clone)]
struct SlotState {
    value: Value,
    /// How many branches and loops were open when its life began. It does not outlive them.
    born: usize,
    name: Option<Arc<str>>,
}

/// One run of one module.
struct Frame<'a> {
    module: &'a Module,
    stage: &'a Stage,
    role: Role,
    /// For a light of a looped group, its number.
    light_number: Option<Value>,
    variables: Vec<Slot>,
    /// What each of the module's values came to when it was last reached.
    values: Vec<Option<Value>>,
    /// The scopes that are open, each with whether it has been left.
    scopes: Vec<(Label, Slot)>,
    /// The light that the innermost `Illuminance` has reached.
    light: Option<lights::Shone>,
    /// False while its parameters get their defaults, which are no statements.
    started: bool,
    /// When debugging, the variable that each slot is known as.
    named: FxHashMap<Slot, Variable>,
}

struct Linker<'a> {
    request: &'a Request,
    out: Emitter,
    slots: Vec<SlotState>,
    /// Earlier contents of slots, to go back to when a branch ends.
    undo: Vec<(Slot, Value)>,
    /// How many branches and loops are open.
    depth: usize,
    /// Where branches are nested too deeply for drivers and both sides run: the condition for this side.
    predicate: Option<Value>,
    frames: Vec<Frame<'a>>,
    /// The frame that is running.
    current: usize,
    globals: FxHashMap<Global, Slot>,
    /// How many random numbers have been drawn: for all pixels alike, and for each.
    draws: [Slot; 2],
    /// Lights already evaluated, that the code being linked can see.
    shone: Vec<lights::Shone>,
    /// For each value that an `If` or a loop joins, those that it may be.
    joined: FxHashMap<Value, [Value; 2]>,
    strings: strings::Strings,
    textures: Vec<TextureUse>,
    spaces: Vec<(Arc<str>, Span)>,
    /// The functions that are to be read from tables.
    bakes: Vec<bake::Wish>,
    /// The lights that know nothing of the surface but a point: each one's group, that point and its colour there.
    impartial: Vec<(u16, Value, Value)>,
    /// Statements run so far, which bounds the time that unrolling can take.
    effort: usize,
}

impl<'a> Linker<'a> {
    fn new(request: &'a Request) -> Self {
        let mut out = Emitter::new(request.mode.debug);
        let zero = SlotState { value: out.constant(0.0), born: 0, name: None };
        Self {
            request,
            out,
            slots: vec![zero; 2],
            undo: Vec::new(),
            depth: 0,
            predicate: None,
            frames: Vec::new(),
            current: 0,
            globals: FxHashMap::default(),
            draws: [Slot(0), Slot(1)],
            shone: Vec::new(),
            joined: FxHashMap::default(),
            strings: strings::Strings::default(),
            textures: Vec::new(),
            spaces: Vec::new(),
            bakes: Vec::new(),
            impartial: Vec::new(),
            effort: 0,
        }
    }

    fn frame(&self) -> &Frame<'a> {
        &self.frames[self.current]
    }

    fn frame_mut(&mut self) -> &mut Frame<'a> {
        &mut self.frames[self.current]
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.out.span)
    }

    fn slot(&mut self, value: Value, name: Option<Arc<str>>) -> Slot {
        self.slots.push(SlotState { value, born: self.depth, name });
        Slot(self.slots.len() - 1)
    }

    fn get(&self, slot: Slot) -> Value {
        self.slots[slot.0].value
    }

    fn set(&mut self, slot: Slot, value: Value) {
        self.set_unnoted(slot, value);
        self.note_binding(slot);
    }

    fn set_unnoted(&mut self, slot: Slot, value: Value) {
        let state = &mut self.slots[slot.0];
        let before = std::mem::replace(&mut state.value, value);
        if state.born < self.depth {
            self.undo.push((slot, before));
        }
        if let Some(name) = &state.name {
            self.out.name(value, name);
        }
    }

    fn global(&self, global: Global) -> Value {
        self.get(self.globals[&global])
    }

    /// Zero, or the empty string.
    fn zero(&mut self, ty: Type) -> Value {
        self.out.filled(strings::lowered(ty), 0.0)
    }

    fn value(&self, value: Value) -> Value {
        self.frame().values[value.index()].expect("a module defines its values before it uses them")
    }

    fn variable(&self, variable: Variable) -> Slot {
        self.frame().variables[variable.index()]
    }

    /// Starts a run of a shader, whose globals `own` may give instead of the surface's, and sets its parameters.
    fn open_frame(
        &mut self,
        stage: &'a Stage,
        role: Role,
        light_number: Option<Value>,
        own: &[(Global, Slot)],
    ) -> Result<usize> {
        let module = stage.shader.module();
        let slot_of = |declaration: &module::Declaration| match declaration.global {
            Some(global) => {
                own.iter().find(|(each, _)| *each == global).map_or(self.globals[&global], |&(_, slot)| slot)
            }
            None => {
                let zero = self.zero(declaration.ty);
                self.slot(zero, declaration.name.clone())
            }
        };
        let variables = module.variables.iter().map(slot_of).collect();
        let values = vec![None; module.values.len()];
        self.frames.push(Frame {
            module,
            stage,
            role,
            light_number,
            variables,
            values,
            scopes: Vec::new(),
            light: None,
            started: false,
            named: FxHashMap::default(),
        });
        let frame = self.frames.len() - 1;
        self.within(frame, Self::set_parameters)?;
        Ok(frame)
    }

    fn within<T>(&mut self, frame: usize, run: impl FnOnce(&mut Self) -> T) -> T {
        let (caller, span) = (std::mem::replace(&mut self.current, frame), self.out.span.clone());
        let result = run(self);
        (self.current, self.out.span) = (caller, span);
        result
    }

    fn run_frame(&mut self, frame: usize) -> Result<()> {
        let body = &self.frames[frame].module.body;
        self.frames[frame].started = true;
        self.within(frame, |linker| {
            linker.note_given();
            linker.block(body)
        })
    }

    /// An input of the running shader's instance.
    fn own_input(&mut self, input: Input, ty: Type) -> Value {
        let number: Operands = self.frame().light_number.into_iter().collect();
        self.out.op(Op::Input(input), &number, ty)
    }

    fn instruction(&mut self, instruction: &'a Instruction) -> Result<Value> {
        let x: Operands = instruction.operands.iter().map(|&operand| self.value(operand)).collect();
        let ty = strings::lowered(instruction.ty);
        self.out.span = instruction.span.clone();
        Ok(match &instruction.op {
            Op::Load(variable) => self.get(self.variable(*variable)),
            Op::Text(text) => self.text(text),
            Op::Primitive(primitive) => self.primitive(*primitive, &x),
            Op::Concat | Op::Format | Op::Match => self.string_operation(instruction, &x)?,
            Op::ChangeSpace(meaning) => self.for_strings(&x[..2], &mut |linker, names| {
                let (from, to) = (linker.space(&names[0]), linker.space(&names[1]));
                Ok(linker.change_space(x[2], *meaning, from, to))
            })?,
            Op::SpaceMatrix => self.for_strings(&x, &mut |linker, names| {
                let (from, to) = (linker.space(&names[0]), linker.space(&names[1]));
                Ok(linker.space_matrix(from, to))
            })?,
            Op::Depth => self.depth_of(x[0]),
            Op::Message(message) => {
                let names = [&x[..1], &x[2..]].concat();
                self.for_strings(&names, &mut |linker, names| {
                    let (found, value) = linker.message(*message, names);
                    Ok(linker.out.apply(Primitive::Select, &[found, value, x[1]]))
                })?
            }
            Op::HasMessage(message) => {
                self.for_strings(&x, &mut |linker, names| Ok(linker.message(*message, names).0))?
            }
            Op::ShaderName(source) => self.shader_name(*source),
            Op::Random { varying } => self.random(*varying),
            Op::Texture | Op::TextureArea | Op::Environment | Op::Shadow => {
                self.for_strings(&x[..1], &mut |linker, names| Ok(linker.lookup(&instruction.op, &names[0], &x[1..])))?
            }
            Op::Bake => self.bake(&x)?,
            Op::Diffuse | Op::Specular | Op::Ambient => self.lighting(&instruction.op, &x)?,
            op => self.out.op(op.clone(), &x, ty),
        })
    }

    /// A primitive; when hunting for NaNs, one that gives NaN outside its mathematical domain.
    fn primitive(&mut self, primitive: Primitive, x: &[Value]) -> Value {
        use Primitive::*;
        // Constant noise must be the noise that the rest of the shader gets.
        let is_constant = x.iter().all(|&operand| self.out.as_constant(operand).is_some());
        let is_fast = self.request.mode.fast_math && is_constant && matches!(primitive, Noise | PeriodicNoise);
        let result = self.out.apply(if is_fast { primitive.cheaper() } else { primitive }, x);
        if !self.request.mode.strict_domains || self.out.ty(result) != Type::Float {
            return result;
        }
        let outside = match primitive {
            Sqrt => self.out.with_number(Less, x[0], 0.0),
            Log | InverseSqrt => self.out.with_number(LessEqual, x[0], 0.0),
            Asin | Acos => {
                let (size, limit) = (self.out.apply(Abs, x), self.out.constant(1.0001));
                self.out.apply(Less, &[limit, size])
            }
            Pow => {
                let whole = self.out.apply(Floor, &x[1..]);
                let both = [self.out.with_number(Less, x[0], 0.0), self.out.apply(Less, &[whole, x[1]])];
                self.out.apply(And, &both)
            }
            _ => return result,
        };
        let nan = self.out.constant(f32::NAN);
        self.out.apply(Select, &[outside, nan, result])
    }
}
