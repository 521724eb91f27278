//! Runs a view's imager shader over the filtered picture.

use std::sync::Arc;

use glam::Mat4;
use shadepass_compiler::ShaderInstance;
use shadepass_compiler::link::{LinkError, Mode, Request, Stage};
use shadepass_scenegraph::View;

use crate::ShadeOptions;
use crate::error::Result;
use crate::eye::{Coverage, Eye};
use crate::host::{Host, Look, Sight};
use crate::machine::{Buffer, Canvas, Job, Slot, Table};
use crate::plan::Plan;
use crate::program::Program;
use crate::studio::{Studio, canvases};
use crate::world::lights::LightSet;
use crate::world::strings_for;

#[derive(Debug)]
pub(super) struct Imager {
    instance: ShaderInstance,
    program: Arc<Program>,
    plan: Arc<Plan>,
    numbers: Table,
}

impl Imager {
    fn new(studio: &mut Studio, instance: &ShaderInstance) -> Result<Self> {
        let mut link = |stage: Stage| {
            let mut request = Request::new(stage.placed());
            let ShadeOptions { fast_math, strict_domains, .. } = studio.programs.options;
            request.mode = Mode { hardware_gradients: true, fast_math, strict_domains, ..Mode::default() };
            request.strings = strings_for(&request, None, studio.scene);
            studio.programs.get(request)
        };
        let program = match link(Stage::of(instance)) {
            Err(LinkError::NeedsNumbers(_)) => link(Stage::sealed(instance)),
            linked => linked,
        }?;
        let mut row = vec![0.0; program.hoisted.appearance.width.max(4)];
        let look = Look { appearance: None, shaders: [None, Some((instance, Mat4::IDENTITY)), None] };
        program.hoisted.appearance.fill(
            &mut row,
            &mut studio.kit.interpreter,
            &mut Host::of_look(studio.scene, look),
        )?;
        let plan = studio.programs.plan(&program, false)?;
        Ok(Self { instance: instance.clone(), program, plan, numbers: Table::new(row.len(), &row) })
    }

    /// Adds the pass for the picture's `pixels`, which `source` holds, and returns where the result is.
    pub(super) fn draw(
        known: &mut Option<Self>,
        studio: &mut Studio,
        instance: &ShaderInstance,
        view: &View,
        pixels: [u32; 4],
        source: Buffer,
    ) -> Result<Buffer> {
        let is_current = |Self { instance: own, program, .. }: &Self| {
            own == instance && program.request.strings == strings_for(&program.request, None, studio.scene)
        };
        let imager = match known.take().filter(is_current) {
            Some(imager) => known.insert(imager),
            None => known.insert(Self::new(studio, instance)?),
        };
        let canvas = Canvas::new(canvases::IMAGED, source.canvas.size);
        let eye = &Eye::new(view, view.shutter[0], Coverage::plain(pixels), canvas);
        let sight = Sight { view, eye, lights: &LightSet::default(), placements: &[], textures: &[] };
        let job = Job { appearances: Some(imager.numbers.clone()), ..Job::new(canvas, canvas.rectangle()) };
        let job = studio.job_for(&imager.program, &imager.plan, sight, source, job)?;
        studio.frame.add(&imager.plan.shade, job, None, pixels);
        studio.add_trial(&imager.plan, Some(&imager.plan.shade), eye);
        let result = canvas.buffer(Slot::Color);
        if imager.plan.has_guarded_loops() {
            studio.look_for_endless(imager.plan.find_endless(false), Job::new(canvas, canvas.rectangle()), pixels, eye);
        }
        Ok(result)
    }
}
