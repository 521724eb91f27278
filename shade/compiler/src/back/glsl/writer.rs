//! Writes a program's statements as the body of a GLSL function, with the user's names in it.

use std::fmt::Write;

use super::Library;
use crate::Span;
use crate::interpret::MAX_TURNS;
use crate::ir::program::{Block, If, Loop, Stmt};
use crate::ir::{Datum, Glsl, Instruction, Op, Primitive, Program, Type, Value};
use crate::opt::dependence::{Dependence, Dependences};

/// An expression longer than this gets a variable, to keep lines readable and drivers' parsers shallow.
const LONGEST_INLINE: usize = 60;

/// Up to this many elements are picked from by comparing, which is cheaper than an array that is indexed at run time.
const MOST_COMPARED: usize = 32;

/// The GLSL of a program.
#[derive(Clone, Debug, Default)]
pub struct Code {
    /// The statements.
    pub statements: String,
    /// An expression for each of the program's outputs, valid after the statements.
    pub outputs: Vec<String>,
    /// The loops whose turns only the GPU can count. If there are any, the statements leave in the float
    /// `sp_endless` the position here, from 1, of one that was cut short, or else 0.
    pub guarded_loops: Vec<Span>,
}

/// Spells an input, a uniform or a lookup, given the expressions of its operands.
pub type Leaves<'a> = dyn FnMut(&Instruction, &[String], &mut Library) -> String + 'a;

/// Writes a program, and adds what it calls to the library.
pub fn write(program: &Program, library: &mut Library, leaves: &mut Leaves) -> Code {
    let count = program.values.len();
    let (expressions, uses) = (vec![None; count], vec![Uses::default(); count]);
    let dependences = program.has_loops().then(|| Dependences::of(program));
    let mut writer = Writer {
        program,
        library,
        leaves,
        dependences,
        expressions,
        uses,
        indent: 1,
        is_repeated: false,
        code: Code::default(),
    };
    writer.count_uses(&program.body, 0);
    program.outputs.iter().for_each(|&(_, value)| writer.uses[value.index()].add(0));
    writer.block(&program.body);
    writer.code.outputs = program.outputs.iter().map(|&(_, value)| writer.expression(value)).collect();
    if !writer.code.guarded_loops.is_empty() {
        writer.code.statements.insert_str(0, "    int sp_turns = 0;\n    float sp_endless = 0.0;\n");
    }
    writer.code
}

/// A constant.
pub fn literal(datum: &Datum) -> String {
    let number = |float: &f32| match float {
        _ if !float.is_finite() => format!("uintBitsToFloat({:#x}u)", float.to_bits()),
        _ if float.is_sign_negative() => format!("({float:?})"),
        _ => format!("{float:?}"),
    };
    match datum.ty() {
        Type::Bool => datum.truth().to_string(),
        Type::Float => number(&datum.float()),
        ty if ty != Type::Mat4 && datum.is_all(datum.float()) => format!("{}({})", ty.glsl(), number(&datum.float())),
        ty => format!("{}({})", ty.glsl(), datum.floats().iter().map(number).collect::<Vec<_>>().join(", ")),
    }
}

/// A user's name, made safe and told from all others by a number.
pub fn identifier(name: Option<&str>, number: usize) -> String {
    let words: Vec<&str> =
        name.unwrap_or("").split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut name = words.join("_");
    name.truncate(40);
    let name = name.trim_end_matches('_');
    let is_reserved =
        name.starts_with(|c: char| c.is_ascii_digit()) || matches!(words.first(), Some(&("gl" | "GL" | "sp")));
    format!("{}{name}_{number}", if is_reserved { "v" } else { "" })
}

/// The element at an index, among those numbered from `first`, by halving.
fn pick(index: &str, elements: &[String], first: usize) -> String {
    if elements.iter().all(|each| *each == elements[0]) {
        return elements[0].clone();
    }
    let (low, high) = elements.split_at(elements.len() / 2);
    let middle = first + low.len();
    format!("({index} >= {middle}.0 ? {} : {})", pick(index, high, middle), pick(index, low, first))
}

#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// The greatest nesting of any.
    depth: usize,
}

impl Uses {
    fn add(&mut self, depth: usize) {
        (self.count, self.depth) = (self.count + 1, self.depth.max(depth));
    }
}

struct Writer<'a, 'l> {
    program: &'a Program,
    library: &'a mut Library,
    leaves: &'a mut Leaves<'l>,
    dependences: Option<Dependences>,
    /// How to refer to each value that has been written: a name, or an expression that binds tightly.
    expressions: Vec<Option<String>>,
    uses: Vec<Uses>,
    indent: usize,
    /// Whether a loop is open whose turns the host has not counted.
    is_repeated: bool,
    code: Code,
}

impl Writer<'_, '_> {
    fn count_uses(&mut self, block: &Block, depth: usize) {
        for stmt in block {
            // What leaves a block is read inside it, and what enters a loop is safest in a variable too.
            let at = if matches!(stmt, Stmt::Let(_)) { depth } else { depth + 1 };
            stmt.for_each_use(&self.program.values, |value| self.uses[value.index()].add(at));
            if let Stmt::Let(value) = stmt
                && self.program.values[*value].op == Op::Primitive(Primitive::Pick)
            {
                // The index is spelt many times.
                self.uses[self.program.values[*value].operands[0].index()].add(at);
            }
            if let Stmt::If(branch) = stmt {
                let uses = &mut self.uses[branch.condition.index()];
                uses.depth = if uses.count == 1 { depth } else { uses.depth };
            }
            stmt.blocks().for_each(|inner| self.count_uses(inner, depth + 1));
        }
    }

    fn line(&mut self, text: std::fmt::Arguments) {
        _ = writeln!(self.code.statements, "{:1$}{text}", "", 4 * self.indent);
    }

    fn expression(&mut self, value: Value) -> String {
        self.expressions[value.index()].clone().unwrap_or_else(|| self.spell(value))
    }

    /// An expression with no parentheses around the whole.
    fn bare(&mut self, value: Value) -> String {
        let expression = self.expression(value);
        let is_wrapped = matches!(self.program.values[value].op, Op::Primitive(each) if matches!(each.glsl(), Glsl::Operator(_)) || each == Primitive::Select);
        match expression.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            Some(inner) if is_wrapped => inner.to_owned(),
            _ => expression,
        }
    }

    fn declare(&mut self, value: Value, initial: Option<String>) -> String {
        let name = identifier(self.program.names[value.index()].as_deref(), value.index());
        let ty = self.program.values[value].ty.glsl();
        match initial {
            Some(initial) => self.line(format_args!("{ty} {name} = {initial};")),
            None => self.line(format_args!("{ty} {name};")),
        }
        self.expressions[value.index()] = Some(name.clone());
        name
    }

    fn block(&mut self, block: &Block) {
        for stmt in block {
            match stmt {
                Stmt::Let(value) => self.define(*value),
                Stmt::If(branch) => self.branch(branch),
                Stmt::Loop(repeat) => self.repeat(repeat),
                Stmt::Note(_) => {}
            }
        }
    }

    fn define(&mut self, value: Value) {
        let (expression, uses) = (self.spell(value), self.uses[value.index()]);
        let is_primitive = matches!(self.program.values[value].op, Op::Primitive(_));
        let is_used_once_here = uses.count == 1 && uses.depth == self.indent - 1;
        let stays_inline = is_primitive && is_used_once_here && expression.len() <= LONGEST_INLINE;
        self.expressions[value.index()] = Some(expression);
        if !stays_inline || self.program.names[value.index()].is_some() {
            let expression = self.bare(value);
            self.declare(value, Some(expression));
        }
    }

    fn branch(&mut self, branch: &If) {
        let condition = self.bare(branch.condition);
        let results: Vec<String> = branch.merges.iter().map(|merge| self.declare(merge.result, None)).collect();
        self.line(format_args!("if ({condition}) {{"));
        for (block, closing) in [(&branch.accept, "} else {"), (&branch.reject, "}")] {
            self.indent += 1;
            self.block(block);
            for (merge, result) in branch.merges.iter().zip(&results) {
                let value = self.bare(if closing == "}" { merge.reject } else { merge.accept });
                self.line(format_args!("{result} = {value};"));
            }
            self.indent -= 1;
            self.line(format_args!("{closing}"));
        }
    }

    fn repeat(&mut self, repeat: &Loop) {
        let mut variables = Vec::new();
        for each in &repeat.carried {
            let initial = self.bare(each.initial);
            variables.push(self.declare(each.current, Some(initial)));
            self.expressions[each.result.index()] = variables.last().cloned();
        }
        let go = &variables[0];
        let ends = self.dependences.as_ref().map_or(Dependence::DEVICE, |all| all[repeat.carried[0].result]);
        let is_guarded = repeat.lights.is_none() && (self.is_repeated || !ends.is_within(Dependence::APPEARANCE));
        let was_repeated = self.is_repeated;
        self.is_repeated |= is_guarded || repeat.lights.is_some();
        let guard = if is_guarded { format!(" && ++sp_turns <= {MAX_TURNS}") } else { String::new() };
        self.line(format_args!("while ({go}{guard}) {{"));
        self.indent += 1;
        self.block(&repeat.body);
        self.is_repeated = was_repeated;
        // All change at once, so every new value is found before any is stored.
        for (each, variable) in repeat.carried.iter().zip(&variables) {
            let (ty, next) = (self.program.values[each.next].ty.glsl(), self.bare(each.next));
            self.line(format_args!("{ty} {variable}_next = {next};"));
        }
        variables.iter().for_each(|variable| self.line(format_args!("{variable} = {variable}_next;")));
        self.indent -= 1;
        self.line(format_args!("}}"));
        if is_guarded {
            self.code.guarded_loops.push(repeat.span.outside_macros().clone());
            let number = self.code.guarded_loops.len();
            self.line(format_args!("if ({go} && sp_endless == 0.0) sp_endless = {number}.0;"));
        }
    }

    /// The `c` and `v` of a colour `c / (v . v)`, as in a light that fades with distance.
    fn as_falloff(&self, instruction: &Instruction) -> Option<(Value, Value)> {
        let operands_of = |instruction: &Instruction, primitive| {
            Some(instruction.operands.clone()).filter(|_| instruction.op == Op::Primitive(primitive))
        };
        let (values, quotient) = (&self.program.values, operands_of(instruction, Primitive::Div)?);
        let square = operands_of(&values[quotient[1]], Primitive::Splat(Type::Vec3))?;
        let vectors = operands_of(&values[square[0]], Primitive::Dot)?;
        (vectors[0] == vectors[1] && values[vectors[0]].ty == Type::Vec3).then(|| (quotient[0], vectors[0]))
    }

    fn spell(&mut self, value: Value) -> String {
        let instruction = &self.program.values[value];
        if let Some((dividend, vector)) = self.as_falloff(instruction) {
            self.library.add("sp_falloff", Type::Vec3);
            return format!("({} * sp_falloff({}))", self.expression(dividend), self.bare(vector));
        }
        let is_call = matches!(instruction.op, Op::Primitive(each) if matches!(each.glsl(), Glsl::Builtin(_)));
        let spell = |&operand: &Value| if is_call { self.bare(operand) } else { self.expression(operand) };
        let x: Vec<String> = instruction.operands.iter().map(spell).collect();
        match &instruction.op {
            Op::Constant(datum) => literal(datum),
            Op::At(_) => x[0].clone(),
            Op::Primitive(primitive) => self.primitive(*primitive, instruction, &x),
            _ => (self.leaves)(instruction, &x, self.library),
        }
    }

    fn primitive(&mut self, primitive: Primitive, instruction: &Instruction, x: &[String]) -> String {
        let (ty, first) = (instruction.ty, self.program.values[instruction.operands[0]].ty);
        match (primitive.glsl(), primitive, x) {
            (Glsl::Operator(sign), _, [a]) => format!("({sign}{a})"),
            (Glsl::Operator(sign), ..) => format!("({} {sign} {})", x[0], x[1]),
            (Glsl::Builtin(name), ..) => format!("{name}({})", x.join(", ")),
            (Glsl::Library(name), ..) => {
                self.library.add(name, first);
                if ty == Type::Float || !Library::is_scalar(name) {
                    return format!("{name}({})", x.join(", "));
                }
                let call = |at| {
                    format!("{name}({})", x.iter().map(|each| format!("{each}[{at}]")).collect::<Vec<_>>().join(", "))
                };
                format!("{}({})", ty.glsl(), (0..ty.width()).map(call).collect::<Vec<_>>().join(", "))
            }
            (_, Primitive::External(function), _) => {
                self.library.add_text(function.symbol(), || function.glsl().to_owned());
                format!("{}({})", function.symbol(), x.join(", "))
            }
            (_, Primitive::Select, [condition, a, b]) => format!("({condition} ? {a} : {b})"),
            (_, Primitive::Pick, [index, elements @ ..]) if elements.len() <= MOST_COMPARED => pick(index, elements, 0),
            (_, Primitive::Pick, [index, elements @ ..]) => {
                let last = elements.len() - 1;
                format!("{}[]({})[int(clamp({index}, 0.0, {last}.0))]", ty.glsl(), elements.join(", "))
            }
            (_, Primitive::Extract(at), [whole]) if first == Type::Mat4 => format!("{whole}[{}][{}]", at / 4, at % 4),
            (_, Primitive::Extract(at), [whole]) => format!("{whole}.{}", ["x", "y", "z", "w"][usize::from(at)]),
            _ => format!("{}({})", ty.glsl(), x.join(", ")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_names_cannot_collide_with_glsl() {
        let safe = |name| identifier(Some(name), 7);
        assert_eq!(
            [safe("in"), safe("gl_x"), safe("__a__b"), safe("w[2]"), safe("sp_view")],
            ["in_7", "vgl_x_7", "a_b_7", "w_2_7", "vsp_view_7"]
        );
    }
}
