//! The passes that draw an object, which do not depend on the camera.

pub(crate) mod deferred;
mod schedule;
pub(crate) mod targets;

use std::sync::{Arc, OnceLock};

use shadepass_compiler::back::fused::{self, Kernel, Setting};
use shadepass_compiler::back::glsl::{Sampler, TableLayout};
use shadepass_compiler::ir::{Op, Primitive};
use shadepass_compiler::opt::cost;
use shadepass_compiler::{Diagnostic, Limits, ShaderKind, Span};

use crate::error::Result;
use crate::graph::frame::{Step, Steps};
use crate::machine::{Binding, Blend, Check, Depth, Operation, Slot, Work};
use crate::picture::layers::{SOLID_BITS, SOLID_NUMBER, THROUGH};
use crate::picture::screen;
use crate::program::Program;
use crate::{PassKind, ShadeOptions};

/// A reason to draw an object's geometry without shading it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Visibility {
    /// Finds the nearest surface.
    Nearest,
    /// Finds the nearest surface behind the last layer. The job's last texture is the opaque depth.
    NextLayer,
    /// Finds which primitives of a solid hold the points just before and behind the layer.
    Parity,
}

#[derive(Debug)]
pub(crate) struct Plan {
    pub tables: TableLayout,
    /// Whether it is for shapes that each find their own appearance.
    pub is_varied: bool,
    /// Writes [`Slot::Color`], [`Slot::Opacity`] and the named outputs where the object is visible.
    pub shade: Steps,
    /// `shade` with no uniforms handed on by the vertices.
    dense: OnceLock<Steps>,
    /// Whether `shade` is more than one pass, and so needs the final depth and one sample to a pixel.
    pub is_multipass: bool,
    /// The loops that `shade` marks with a negative alpha when they do not end.
    guarded_loops: Arc<[Span]>,
    /// The passes that look for those marks, without and with multisampling.
    checks: [OnceLock<Steps>; 2],
    /// Whether `shade` has a loop that only drawing can find to be endless.
    pub may_not_end: bool,
    /// The passes that find endless loops in the vertex stage, if that has any that may be.
    pub vertex_check: Option<Steps>,
    /// About how many operations a pixel takes.
    pub cost: f32,
    /// Whether it draws edges within a surface, which only shading every sample smooths.
    pub draws_edges: bool,
    limits: Limits,
    visibility: [OnceLock<Steps>; 3],
}

fn binding(sampler: Sampler, temporaries: &[Slot]) -> Binding {
    match sampler {
        Sampler::Texture(number) => Binding::Texture(number),
        Sampler::Hashes => Binding::Hashes,
        Sampler::Appearances => Binding::Appearances,
        Sampler::View => Binding::Numbers,
        Sampler::Vertices => Binding::Vertices,
        Sampler::Stored(number) => Binding::Slot(temporaries[usize::from(number)]),
    }
}

/// A pass that runs a kernel, whose samplers are followed by `further`.
pub(crate) fn run(
    kind: PassKind,
    label: &str,
    kernel: Kernel,
    further: &[Binding],
    colors: impl Into<Vec<Slot>>,
) -> Operation {
    let bindings =
        kernel.samplers.iter().map(|&sampler| binding(sampler, &[])).chain(further.iter().cloned()).collect();
    Operation::new(kind, label, Work::Run { source: Arc::new(kernel.source), bindings, constants: Vec::new() }, colors)
}

impl Plan {
    pub(crate) fn new(program: &Program, is_varied: bool, limits: &Limits, options: &ShadeOptions) -> Result<Self> {
        let (device, shader) = (&program.hoisted.device, program.request.surface.shader());
        let is_multipass = program.is_multipass();
        let fetches_appearance = if is_multipass { targets::draws_quads(options, limits) } else { is_varied };
        let mut tables = TableLayout::new(&program.hoisted, &program.request.lights, limits, fetches_appearance);
        tables.has_one_appearance = is_multipass && !is_varied;
        let setting = Setting { tables: &tables, channels: &program.channels, limits };
        let (shade, guarded_loops): (Steps, Arc<[Span]>) = if is_multipass {
            (schedule::steps(targets::schedule(program, setting, options)?, &device.strings), [].into())
        } else {
            let is_imager = shader.kind() == ShaderKind::Imager;
            let kernel = if is_imager { fused::image(device, setting) } else { fused::shade(device, setting) };
            if !kernel.fits(limits) && fetches_appearance {
                return Self::new(program, false, limits, options);
            } else if !kernel.fits(limits) {
                let error = Diagnostic::error("this shader reads more than one pass can on this device");
                return Err(error.at(shader.span()).into());
            }
            let guarded_loops = kernel.guarded_loops.as_slice().into();
            (only_pass(program, kernel, is_imager).into(), guarded_loops)
        };
        let (cost, limits, (checks, visibility, dense)) =
            (cost::of_program(device), limits.clone(), Default::default());
        let jumps = |op: &Op| matches!(op, Op::Primitive(Primitive::Step | Primitive::Floor | Primitive::Mod));
        let draws_edges = device.values.iter().any(|(_, instruction)| jumps(&instruction.op));
        Ok(Self {
            vertex_check: fused::find_endless_vertices(device, setting).map(vertex_check),
            may_not_end: !guarded_loops.is_empty() || shade.list.iter().any(|step| step.may_not_end(false)),
            tables,
            is_varied,
            shade,
            dense,
            is_multipass,
            guarded_loops,
            checks,
            cost,
            draws_edges,
            limits,
            visibility,
        })
    }

    /// The passes that shade the object; if `is_dense`, those that suit very small triangles.
    pub(crate) fn shading(&self, program: &Program, is_dense: bool) -> &Steps {
        if !is_dense || self.is_multipass || !self.limits.is_software {
            return &self.shade;
        }
        self.dense.get_or_init(|| {
            let mut limits = self.limits.clone();
            limits.is_software = false;
            let setting = Setting { tables: &self.tables, channels: &program.channels, limits: &limits };
            only_pass(program, fused::shade(&program.hoisted.device, setting), false).into()
        })
    }

    pub(crate) fn has_guarded_loops(&self) -> bool {
        !self.guarded_loops.is_empty()
    }

    /// The pass that finds where a loop did not end.
    pub(crate) fn find_endless(&self, is_multisampled: bool) -> &Steps {
        self.checks[usize::from(is_multisampled)]
            .get_or_init(|| screen::find_endless(&self.guarded_loops, is_multisampled))
    }

    /// The pass that draws the geometry for that reason.
    pub(crate) fn visibility(&self, program: &Program, reason: Visibility) -> &Steps {
        self.visibility[reason as usize].get_or_init(|| {
            let setting = Setting { tables: &self.tables, channels: &program.channels, limits: &self.limits };
            let place =
                |fragment, samplers: &[&str]| fused::place(&program.hoisted.device, setting, fragment, samplers);
            let mut pass = match reason {
                Visibility::Nearest => run(PassKind::Geom, "visibility", place("void main() {}\n", &[]), &[], []),
                Visibility::NextLayer => {
                    let kernel = place(include_str!("glsl/next_layer.glsl"), &["through", "opaque_depth"]);
                    let opaque_depth = Binding::Texture(program.linked.textures.len() as u16);
                    run(PassKind::Geom, "next layer", kernel, &[Binding::Slot(THROUGH), opaque_depth], [SOLID_NUMBER])
                }
                Visibility::Parity => {
                    let kernel = place(include_str!("glsl/parity.glsl"), &["layer_depth", "layer_solid"]);
                    run(
                        PassKind::Geom,
                        "solid parity",
                        kernel,
                        &[Binding::Slot(Slot::Depth), Binding::Slot(SOLID_NUMBER)],
                        SOLID_BITS,
                    )
                }
            };
            match reason {
                Visibility::Parity => pass.state.blend = Blend::Xor,
                _ => pass.state.depth = Depth::Nearest,
            }
            pass.into()
        })
    }
}

fn vertex_check(kernel: Kernel) -> Steps {
    let check = Check::FindsEndless(kernel.guarded_loops.as_slice().into());
    let mut pass = Operation { check, ..run(PassKind::Geom, "check loops", kernel, &[], [screen::ENDLESS]) };
    pass.state.draws_points = true;
    // A few vertices first, since every one that does not end takes long.
    let of_every = |stride: f32| {
        let mut pass = pass.clone();
        if let Work::Run { constants, .. } = &mut pass.work {
            constants.push([stride; 4]);
        }
        Step::Pass(pass)
    };
    [4093.0, 1.0].map(of_every).into_iter().collect()
}

fn only_pass(program: &Program, kernel: Kernel, is_imager: bool) -> Operation {
    let mut pass = if is_imager {
        let picture = Binding::Texture(program.linked.textures.len() as u16);
        run(PassKind::Quad, "imager", kernel, &[picture], [Slot::Color])
    } else {
        let named = (0..program.request.outputs.len() as u16).map(Slot::Named);
        let colors: Vec<Slot> = [Slot::Color, Slot::Opacity].into_iter().chain(named).collect();
        let mut pass = run(PassKind::Geom, "shade", kernel, &[], colors);
        pass.state.depth = Depth::Visible;
        pass
    };
    pass.span = program.request.surface.shader().span().clone();
    pass
}
