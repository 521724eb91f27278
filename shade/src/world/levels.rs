//! Splits the objects in view by their shapes' levels of detail.

use std::sync::Arc;

use shadepass_scenegraph::{NodeId, Scene};

use super::object::{Object, transform_in};
use super::{World, material};
use crate::ShadeError;
use crate::cull::{Run, Seen, Visible};
use crate::error::Result;
use crate::eye::Eye;
use crate::frustum::{Extent, Frustum, Sighting};
use crate::lod::{Chooser, Chosen, LevelInUse, Levels, LodOptions, Subject};
use crate::program::Programs;

/// The shapes of an object that are drawn alike.
struct Part {
    seen: Seen,
    runs: Vec<Run>,
}

impl Part {
    fn add(&mut self, run: &Run, row: u32, Sighting { extent, .. }: &Sighting) {
        self.seen.extent.add(extent);
        self.seen.coverage += extent.share();
        match self.runs.last_mut() {
            Some(last) if (last.batch, last.rows.end, last.level) == (run.batch, row, run.level) => last.rows.end += 1,
            _ => self.runs.push(Run { rows: row..row + 1, extent: *extent, ..*run }),
        }
    }
}

impl World {
    /// Replaces each object in view that has a ladder with one for each way in which its shapes are drawn.
    pub(crate) fn split_by_level(
        &mut self,
        scene: &Scene,
        eye: &Eye,
        visible: &mut Visible,
        chooser: &mut Chooser,
        options: &LodOptions,
    ) -> Result<()> {
        chooser.in_use.clear();
        let has_ladder = |seen: &mut Seen| self.objects[seen.object as usize].program.ladder.is_some();
        let whole: Vec<Seen> = visible.objects.extract_if(.., has_ladder).collect();
        for seen in &whole {
            let (parts, first_use) =
                (self.parts(seen, &visible.runs, scene, eye, chooser, options)?, chooser.in_use.len());
            let object = &self.objects[seen.object as usize];
            for Part { seen, runs } in parts {
                let level = seen.detail.as_ref().map_or(0, |chosen| chosen.level);
                let shapes = runs.iter().flat_map(|run| run.rows.clone()).map(|row| object.nodes[row as usize]);
                match chooser.in_use[first_use..].iter_mut().find(|each| each.level == level) {
                    Some(known) => known.shapes.extend(shapes),
                    None => chooser.in_use.push(LevelInUse {
                        shader: object.program.name.clone(),
                        level,
                        shapes: shapes.collect(),
                    }),
                }
                visible.objects.push(Seen { runs: visible.runs.len()..visible.runs.len() + runs.len(), ..seen });
                visible.runs.extend(runs);
            }
        }
        if !whole.is_empty() {
            visible.objects.sort_by(Seen::nearest_first);
        }
        Ok(())
    }

    fn parts(
        &mut self,
        whole: &Seen,
        runs: &[Run],
        scene: &Scene,
        eye: &Eye,
        chooser: &mut Chooser,
        options: &LodOptions,
    ) -> Result<Vec<Part>> {
        let (object, frustum) = (&mut self.objects[whole.object as usize], Frustum::new(eye));
        let mut parts: Vec<Part> = Vec::new();
        object.held_levels.resize(object.nodes.len(), u8::MAX);
        for run in &runs[whole.runs.clone()] {
            let batch = &object.batches[run.batch as usize];
            for row in run.rows.clone() {
                let world = transform_in(object.shapes.row(row as usize));
                let Some(sighting) = batch.sight(&frustum, &world) else { continue };
                let material = &self.materials[object.material_of(row)];
                let mut detail = None;
                if let Some((ladder, wish)) = object.program.ladder.as_ref().zip(material.wish.as_ref()) {
                    let look = material::look(scene, &self.flat, &material.key)?;
                    let shape = (ladder, wish, Subject { scene, look, geometry: &batch.geometry, world });
                    let chosen =
                        chooser.choose(shape, (eye, &sighting), options, &mut object.held_levels[row as usize])?;
                    detail = (options.shows_levels || !chosen.is_original()).then_some(chosen);
                }
                let at = parts.iter().rposition(|part| part.seen.detail == detail).unwrap_or_else(|| {
                    let seen = Seen { detail, extent: Extent::EMPTY, coverage: 0.0, ..whole.clone() };
                    parts.push(Part { seen, runs: Vec::new() });
                    parts.len() - 1
                });
                parts[at].add(run, row, &sighting);
            }
        }
        Ok(parts)
    }

    /// The levels of the first instance of a shape.
    pub(crate) fn levels(&self, scene: &Scene, shape: NodeId) -> Result<Levels> {
        let mut rows = self.flat.skeleton.shapes().map(|rider| (&self.objects[rider.object as usize], rider.row));
        let (object, row) = rows
            .find(|(object, row)| object.nodes[*row as usize] == shape)
            .ok_or_else(|| ShadeError::Invalid("the node is not a shape that the view shows".into()))?;
        let material = &self.materials[object.material_of(row)];
        let subject = Subject {
            scene,
            look: material::look(scene, &self.flat, &material.key)?,
            geometry: &object.batches[object.batch_of(row)].geometry,
            world: transform_in(object.shapes.row(row as usize)),
        };
        Levels::of(&material.program, material.wish.as_ref(), subject)
    }
}

impl Object {
    /// The position of a shape's material among the world's.
    fn material_of(&self, row: u32) -> usize {
        self.materials[4 * self.shapes.row(row as usize)[12] as usize / self.appearances.width()] as usize
    }

    /// This object with a level's program in place of its own, for the passes of one frame.
    pub(crate) fn at_level(&self, chosen: &Chosen, programs: &Programs) -> Result<Arc<Self>> {
        let program = self.program.ladder.as_ref().map_or(&self.program, |ladder| &ladder.rungs[chosen.level].program);
        Ok(Arc::new(Self {
            program: program.clone(),
            plan: programs.plan(program, self.plan.is_varied)?,
            lights: self.lights.clone(),
            traits: self.traits,
            shapes: self.shapes.clone(),
            nodes: self.nodes.clone(),
            appearances: self.appearances.clone(),
            batches: Vec::new(),
            materials: Vec::new(),
            held_levels: Vec::new(),
        }))
    }
}
