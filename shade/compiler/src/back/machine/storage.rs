//! Gives registers channels of temporary textures, by their live ranges.

use std::ops::Range;

use smallvec::SmallVec;

use super::draft::{Item, Result};
use super::{Bits, Lifetime, MAX_TEMPORARIES, Machine, Register, Write};
use crate::Diagnostic;

/// Where every register is.
pub(in crate::back) struct Storage {
    pub(super) temporaries: Vec<Bits>,
    /// For each register, the temporary and the first channel of each column.
    places: Vec<SmallVec<[(u16, u8); 1]>>,
    /// For each register, the positions among the items at which it must hold its value.
    lives: Vec<Range<usize>>,
    /// For each channel of each temporary, the lives of its registers in order.
    tenancies: Vec<[Vec<Range<usize>>; 4]>,
}

impl Storage {
    /// The temporary and the channel of a register's component.
    pub fn component(&self, register: Register, component: u8) -> (u16, u8) {
        let (temporary, channel) = self.places[register.0][usize::from(component / 4)];
        (temporary, channel + component % 4)
    }

    /// Whether a channel holds no register at a time.
    pub(super) fn is_vacant(&self, temporary: u16, channel: usize, time: usize) -> bool {
        let lives = &self.tenancies[usize::from(temporary)][channel];
        lives.get(lives.partition_point(|life| life.end <= time)).is_none_or(|life| life.start > time)
    }

    pub(super) fn is_intact(&self, register: Register, time: usize) -> bool {
        self.lives[register.0].contains(&time)
    }
}

impl Machine<'_> {
    /// From each register's first use to its last, or to the end of a loop that it was there before.
    fn lives(&self) -> Vec<Range<usize>> {
        let (mut open, mut ends) = (Vec::new(), vec![0; self.items.len()]);
        for (time, item) in self.items.iter().enumerate() {
            match item {
                Item::Open(..) => open.push(time),
                Item::Close => open.pop().into_iter().for_each(|start| ends[start] = time),
                Item::Pass(_) => {}
            }
        }
        let (mut lives, mut loops) = (vec![0..0; self.registers.len()], Vec::<usize>::new());
        for (time, item) in self.items.iter().enumerate() {
            match item {
                Item::Open(Some(_), _) => loops.push(time),
                Item::Close => _ = loops.pop_if(|start| ends[*start] == time),
                Item::Open(None, _) => {}
                Item::Pass(draft) => {
                    let watched = draft.watch.iter().flat_map(|it| it.registers(self.order.lifetime != Lifetime::Live));
                    for register in written(&draft.writes).chain(draft.reads.iter().copied()).chain(watched) {
                        let life: &mut Range<usize> = &mut lives[register.0];
                        life.start = if life.end == 0 { time } else { life.start };
                        let end = loops.iter().find(|&&start| start > life.start).map_or(time, |&start| ends[start]);
                        life.end = life.end.max(end + 1);
                    }
                }
            }
        }
        for (index, life) in lives.iter_mut().enumerate().filter(|(_, life)| life.end > 0) {
            let lasts = self.order.lifetime == Lifetime::Forever && !self.registers[index].is_accumulator;
            if lasts || self.shape == Some(Register(index)) {
                life.end = self.items.len();
            }
        }
        lives
    }

    /// For each register, those that cannot share its texture, because a pass reads one while it writes the other.
    fn rivals(&self) -> Vec<Vec<Register>> {
        let mut rivals = vec![Vec::new(); self.registers.len()];
        for item in &self.items {
            let Item::Pass(draft) = item else { continue };
            for written in written(&draft.writes) {
                rivals[written.0].extend(&draft.reads);
                draft.reads.iter().for_each(|read| rivals[read.0].push(written));
            }
        }
        rivals
    }

    pub(super) fn allocate(&self) -> Result<Storage> {
        let (lives, rivals) = (self.lives(), self.rivals());
        let places = vec![SmallVec::new(); lives.len()];
        let mut storage = Storage { temporaries: Vec::new(), places, lives, tenancies: Vec::new() };
        let mut order: Vec<usize> = (0..rivals.len()).filter(|&index| storage.lives[index].end > 0).collect();
        order.sort_by_key(|&index| (storage.lives[index].start, usize::MAX - self.registers[index].ty.width()));
        for index in order {
            let (shape, life) = (self.registers[index], storage.lives[index].clone());
            let is_packed = self.order.lifetime != Lifetime::Forever;
            let width = if is_packed { shape.ty.width().min(4) } else { 4 };
            // Floats go last, where they leave room for a triple.
            let starts: &[usize] = match width {
                1 => &[3, 2, 1, 0],
                2 => &[2, 0],
                _ => &[0],
            };
            let mut barred = vec![false; storage.temporaries.len()];
            for &(temporary, _) in rivals[index].iter().flat_map(|rival| &storage.places[rival.0]) {
                barred[usize::from(temporary)] = true;
            }
            for _ in 0..shape.ty.width().div_ceil(4) {
                let room = |temporary: usize| {
                    let is_free = |channel: usize| {
                        storage.tenancies[temporary][channel].last().is_none_or(|last| last.end <= life.start)
                    };
                    let start = starts.iter().find(|&&start| (start..start + width).all(is_free))?;
                    Some(((0..4).filter(|&channel| is_free(channel)).count(), temporary, *start))
                };
                let suits = |&temporary: &usize| !barred[temporary] && storage.temporaries[temporary] == shape.bits;
                let tightest = (0..barred.len()).filter(suits).filter_map(room).min();
                let (_, temporary, start) = tightest.unwrap_or((4, storage.temporaries.len(), starts[0]));
                if temporary == MAX_TEMPORARIES {
                    let message = format!("this shader needs more than {MAX_TEMPORARIES} temporary textures at once");
                    return Err(Diagnostic::error(message).at(self.order.shader));
                }
                if temporary == storage.temporaries.len() {
                    storage.tenancies.push(Default::default());
                    storage.temporaries.push(shape.bits);
                }
                storage.tenancies[temporary][start..start + width]
                    .iter_mut()
                    .for_each(|lives| lives.push(life.clone()));
                storage.places[index].push((temporary as u16, start as u8));
            }
        }
        Ok(storage)
    }
}

fn written(writes: &[Write]) -> impl Iterator<Item = Register> {
    writes.iter().filter_map(|write| if let Write::Register(register) = write { Some(*register) } else { None })
}
