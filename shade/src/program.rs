//! Linked programs, cached by structure so that appearances that differ in numbers share one.

mod mesh;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use shadepass_compiler::back::glsl::Channel;
use shadepass_compiler::link::{LinkError, Linked, Mode, Request, link};
use shadepass_compiler::opt::hoist::{Hoisted, hoist};
use shadepass_compiler::opt::mesh::precompute;
use shadepass_compiler::opt::opacity::Opacity;
use shadepass_compiler::{Limits, ir};
use shadepass_scenegraph as geometry;

use self::mesh::MeshWork;
use crate::ShadeOptions;
use crate::error::Result;
use crate::lod::{Ladder, Shelf, Supply};
use crate::plan::deferred::DeferredPlan;
use crate::plan::{Plan, targets};
use crate::textures::Resolved;

/// Programs that nothing uses are forgotten once there are this many.
const SPARE_PROGRAMS: usize = 256;

/// An appearance's structure, linked and split between the host and the GPU.
#[derive(Debug)]
pub(crate) struct Program {
    pub request: Request,
    pub linked: Linked,
    pub hoisted: Hoisted,
    pub opacity: Opacity,
    pub channels: Vec<Channel>,
    /// What the host computes at each vertex.
    mesh_work: Option<MeshWork>,
    /// The channels that those are made from, for the tessellator.
    pub vertex_channels: Arc<[geometry::Channel]>,
    pub name: Arc<str>,
    /// Its levels of detail, if it has any.
    pub ladder: Option<Ladder>,
    /// If it is itself such a level, where each texture comes from.
    pub supplies: Vec<Supply>,
    /// With appearances bound for each draw, and fetched by each shape.
    plans: [OnceLock<Arc<Plan>>; 2],
    /// Likewise, for deferred shading.
    deferred: [OnceLock<Option<DeferredPlan>>; 2],
    /// For each of its textures, the table if it is a baked function.
    pub baked: Vec<Option<Resolved>>,
}

impl Program {
    fn new(request: Request) -> Result<Self, LinkError> {
        let linked = link(&request)?;
        let mut hoisted = hoist(&linked.program, request.lights.len(), request.mode.debug);
        // A debugger shows every statement, so there all stay on the GPU.
        let (rest, on_host) = (!request.mode.debug).then(|| precompute(&hoisted.device)).flatten().unzip();
        hoisted.device = rest.unwrap_or(hoisted.device);
        let channels = Channel::read_by(&hoisted.device);
        let mesh_work = on_host.map(|program| MeshWork::new(program, &channels));
        let baked = linked.textures.iter().map(|texture| texture.baked.as_deref().map(Resolved::of_table)).collect();
        Ok(Self { baked, ..Self::assemble(request, linked, hoisted, channels, mesh_work) })
    }

    /// A program with no baked tables, no levels of detail and no passes yet.
    fn assemble(
        request: Request,
        linked: Linked,
        hoisted: Hoisted,
        channels: Vec<Channel>,
        mesh_work: Option<MeshWork>,
    ) -> Self {
        let given = mesh_work.as_ref().map_or(&channels, |work| &work.given);
        let (ladder, supplies, plans, deferred, baked) = Default::default();
        Self {
            name: request.surface.shader().name().into(),
            opacity: Opacity::of(&hoisted.device),
            vertex_channels: given.iter().filter_map(vertex_channel).collect(),
            request,
            linked,
            hoisted,
            channels,
            mesh_work,
            ladder,
            supplies,
            plans,
            deferred,
            baked,
        }
    }

    /// Other code for the same appearance, on vertices that hold these channels and nothing from the host.
    pub(crate) fn variant(
        &self,
        linked: Linked,
        hoisted: Hoisted,
        channels: &[Channel],
        supplies: Vec<Supply>,
    ) -> Self {
        let mut baked = self.baked.clone();
        baked.resize(linked.textures.len(), None);
        Self { baked, supplies, ..Self::assemble(self.request.clone(), linked, hoisted, channels.to_vec(), None) }
    }

    /// A tessellation of the vertex channels, with the channels that the GPU reads.
    pub(crate) fn complete(&self, mesh: Arc<geometry::Tessellation>) -> Arc<geometry::Tessellation> {
        self.mesh_work.as_ref().map(|work| work.apply(&mesh, &self.channels)).unwrap_or(mesh)
    }

    /// Whether it is cut into several passes. Only such a program is linked with plain gradients.
    pub(crate) fn is_multipass(&self) -> bool {
        self.request.mode.plain_gradients
    }

    /// Whether the vertex stage moves the surface.
    pub(crate) fn displaces(&self) -> bool {
        self.request.displaces()
    }
}

pub(crate) fn vertex_channel(channel: &Channel) -> Option<geometry::Channel> {
    let quantity = match &channel.quantity {
        ir::Quantity::Position => geometry::Quantity::Position,
        ir::Quantity::Normal => geometry::Quantity::Normal,
        ir::Quantity::GeometricNormal => geometry::Quantity::GeometricNormal,
        ir::Quantity::Tangent(ir::Along::U) => geometry::Quantity::TangentU,
        ir::Quantity::Tangent(ir::Along::V) => geometry::Quantity::TangentV,
        ir::Quantity::Uv => geometry::Quantity::Uv,
        ir::Quantity::St => geometry::Quantity::St,
        ir::Quantity::Ribbon => geometry::Quantity::Ribbon,
        ir::Quantity::Primvar(name, element) => {
            geometry::Quantity::Primvar { name: name.clone(), element: *element, width: channel.width as u8 }
        }
        ir::Quantity::Computed(_) => return None,
    };
    let mut made = geometry::Channel::from(quantity);
    made.along = channel.along.map(|along| if along == ir::Along::U { geometry::Along::U } else { geometry::Along::V });
    Some(made)
}

/// Links and plans programs for one device and one set of options.
#[derive(Debug)]
pub(crate) struct Programs {
    pub limits: Limits,
    pub options: ShadeOptions,
    known: FxHashMap<Request, Result<Arc<Program>, LinkError>>,
    pub ladders: Shelf,
    /// How many times the linker has run.
    pub linked: u64,
}

impl Programs {
    pub(crate) fn new(limits: Limits, options: ShadeOptions) -> Self {
        Self { limits, options, known: FxHashMap::default(), ladders: Shelf::default(), linked: 0 }
    }

    /// What the target wants of the linker.
    pub(crate) fn mode(&self) -> Mode {
        targets::mode(&self.options, &self.limits)
    }

    pub(crate) fn get(&mut self, request: Request) -> Result<Arc<Program>, LinkError> {
        if let Some(known) = self.known.get(&request) {
            return known.clone();
        }
        self.linked += 1;
        let program = Program::new(request.clone()).and_then(|program| {
            if request.mode.plain_gradients || !targets::must_split(&program, &self.limits) {
                return Ok(program);
            }
            // The hardware cannot find the footprint of coordinates that an earlier pass stored.
            Program::new(Request { mode: Mode { plain_gradients: true, ..request.mode }, ..request.clone() })
        });
        let program = program.map(Arc::new);
        self.known.insert(request, program.clone());
        program
    }

    /// The passes of a program; if `is_varied`, for shapes that each find their own appearance.
    pub(crate) fn plan(&self, program: &Program, is_varied: bool) -> Result<Arc<Plan>> {
        let slot = &program.plans[usize::from(is_varied)];
        if let Some(plan) = slot.get() {
            return Ok(plan.clone());
        }
        let plan = Plan::new(program, is_varied, &self.limits, &self.options)?;
        Ok(slot.get_or_init(|| Arc::new(plan)).clone())
    }

    /// The passes of a program that is deferred, if it can be.
    pub(crate) fn deferred<'p>(&self, program: &'p Program, fetches_appearance: bool) -> Option<&'p DeferredPlan> {
        let slot = &program.deferred[usize::from(fetches_appearance)];
        slot.get_or_init(|| DeferredPlan::new(program, fetches_appearance, &self.limits)).as_ref()
    }

    pub(crate) fn forget_unused(&mut self) {
        let is_used = |program: &Result<Arc<Program>, LinkError>| {
            program.as_ref().is_ok_and(|program| Arc::strong_count(program) > 1)
        };
        if self.known.values().filter(|program| !is_used(program)).count() > SPARE_PROGRAMS {
            self.known.retain(|_, program| is_used(program));
        }
    }
}
