//! Cuts a grid over the unit square with closed loops, by the even-odd rule.
//!
//! Each loop is walked through the grid and split into chains that cross one cell each. Both cells at a crossing get
//! the same point, so they meet without cracks, and what is inside follows from counting crossings alone.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::net::cell;

/// Loops often run along the square's edge, in single precision. Points this near it are moved just outside.
const EDGE_REACH: f64 = 1e-6;
/// Moves loops off the grid's lines and diagonals, where round numbers would put them.
const NUDGE: DVec2 = DVec2::new(1.0e-10, 2.718e-10);

/// A place on a cell's outline, ordered anticlockwise from its lowest corner.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Gate {
    /// Bottom, right, top, left.
    side: usize,
    along: f64,
}

impl Gate {
    fn new(side: usize, point: DVec2) -> Self {
        Self { side, along: [point.x, point.y, -point.x, -point.y][side] }
    }
}

struct Chain {
    gates: [Gate; 2],
    points: Vec<DVec2>,
}

#[derive(Default)]
struct Cut {
    chains: Vec<Chain>,
    /// Loops that lie wholly in the cell.
    rings: Vec<Vec<DVec2>>,
}

pub(super) struct Cells<'a> {
    lines: &'a [Vec<f64>; 2],
    /// Whether each crossing of grid lines is on the kept side.
    kept: Vec<bool>,
    /// Keyed by *zone*: the number of lines at or before a point, in each direction.
    cuts: FxHashMap<[usize; 2], Cut>,
}

impl<'a> Cells<'a> {
    pub fn new(lines: &'a [Vec<f64>; 2], loops: impl Iterator<Item = Vec<DVec2>>, keep_inside: bool) -> Self {
        let mut cells = Self { lines, kept: vec![false; lines[0].len() * lines[1].len()], cuts: FxHashMap::default() };
        let off_edge = |x: f64| match x {
            _ if x.abs() < EDGE_REACH => -EDGE_REACH,
            _ if (x - 1.0).abs() < EDGE_REACH => 1.0 + EDGE_REACH,
            _ => x,
        };
        for points in loops {
            let mut points: Vec<DVec2> = points.into_iter().map(|point| point.map(off_edge) + NUDGE).collect();
            points.dedup_by(|a, b| a.abs_diff_eq(*b, 1e-9));
            if points.len() >= 3 {
                cells.walk(&points);
            }
        }
        // So far `kept` marks where loops cross each row's line.
        for row in cells.kept.chunks_mut(lines[0].len()) {
            let mut kept = !keep_inside;
            for crossed in row {
                kept ^= *crossed;
                *crossed = kept;
            }
        }
        cells
    }

    fn zone(&self, point: DVec2) -> [usize; 2] {
        [0, 1].map(|k| self.lines[k].partition_point(|&line| line <= point[k]))
    }

    fn walk(&mut self, points: &[DVec2]) {
        let lines = self.lines;
        let mut zone = self.zone(points[0]);
        let (mut run, mut entry) = (Vec::new(), None);
        // The start of the loop is the tail of the chain that the end of the loop begins.
        let mut tail = None;
        for (i, &from) in points.iter().enumerate() {
            let to = points[(i + 1) % points.len()];
            let goal = self.zone(to);
            run.push(from);
            while zone != goal {
                let line = |k: usize| if goal[k] > zone[k] { zone[k] } else { zone[k] - 1 };
                let time = |k: usize| (lines[k][line(k)] - from[k]) / (to[k] - from[k]);
                let k = usize::from(goal[0] == zone[0] || (goal[1] != zone[1] && time(1) < time(0)));
                let (other, forward) = (1 - k, goal[k] > zone[k]);
                let mut point = from.lerp(to, time(k));
                point[k] = lines[k][line(k)];
                if let Some(&[low, high]) =
                    zone[other].checked_sub(1).and_then(|first| lines[other].get(first..first + 2))
                {
                    point[other] = point[other].max(low).min(high);
                }
                if k == 1 && zone[0] < lines[0].len() {
                    self.kept[line(1) * lines[0].len() + zone[0]] ^= true;
                }
                let side = [[3, 1], [0, 2]][k][usize::from(forward)];
                run.push(point);
                let (exit, points) = (Gate::new(side, point), std::mem::replace(&mut run, vec![point]));
                match entry.replace(Gate::new((side + 2) % 4, point)) {
                    Some(entry) => {
                        self.cuts.entry(zone).or_default().chains.push(Chain { gates: [entry, exit], points })
                    }
                    None => tail = Some((exit, points)),
                }
                zone[k] = if forward { zone[k] + 1 } else { zone[k] - 1 };
            }
        }
        let cut = self.cuts.entry(zone).or_default();
        match entry.zip(tail) {
            Some((entry, (exit, tail))) => {
                cut.chains.push(Chain { gates: [entry, exit], points: [run, tail].concat() })
            }
            None => cut.rings.push(run),
        }
    }

    /// Emits anticlockwise triangles that cover the kept part of a cell.
    pub fn triangles(&self, [i, j]: [usize; 2], mut emit: impl FnMut([DVec2; 3])) {
        let [xs, ys] = self.lines;
        let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)].map(|(i, j)| DVec2::new(xs[i], ys[j]));
        let kept = self.kept[j * xs.len() + i];
        let Some(cut) = self.cuts.get(&[i + 1, j + 1]) else {
            return cell(corners[0], corners[2]).into_iter().filter(|_| kept).for_each(emit);
        };
        let mut rings =
            if cut.chains.is_empty() && kept { vec![corners.to_vec()] } else { trace(&cut.chains, corners, kept) };
        let traced = rings.len();
        rings.extend(cut.rings.iter().cloned());
        let enclosing = |r: usize| {
            Vec::from_iter((0..rings.len()).filter(|&o| r >= traced && o != r && surrounds(&rings[o], &rings[r])))
        };
        let enclosing: Vec<Vec<usize>> = (0..rings.len()).map(enclosing).collect();
        for (outer, around) in enclosing.iter().enumerate().filter(|(_, around)| around.len() % 2 == 0) {
            let (mut points, mut holes) = (rings[outer].clone(), Vec::new());
            for hole in (traced..rings.len())
                .filter(|&r| enclosing[r].len() == around.len() + 1 && enclosing[r].contains(&outer))
            {
                holes.push(points.len());
                points.extend(&rings[hole]);
            }
            let mut found = Vec::new();
            earcut::Earcut::new().earcut(points.iter().map(|point| point.to_array()), &holes, &mut found);
            for triangle in found.chunks_exact(3) {
                let [a, b, c] = [0, 1, 2].map(|k| points[triangle[k]]);
                emit(if (b - a).perp_dot(c - a) < 0.0 { [a, c, b] } else { [a, b, c] });
            }
        }
    }
}

/// Joins chains into rings along the kept stretches of the cell's outline, which alternate with the others.
fn trace(chains: &[Chain], corners: [DVec2; 4], first_corner_kept: bool) -> Vec<Vec<DVec2>> {
    // End `2 * c + e` is gate `e` of chain `c`.
    let gate = |end: usize| chains[end / 2].gates[end % 2];
    let mut order: Vec<usize> = (0..2 * chains.len()).collect();
    order.sort_by(|&a, &b| gate(a).side.cmp(&gate(b).side).then(gate(a).along.total_cmp(&gate(b).along)));
    let mut rank = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &end)| rank[end] = place);
    let corners_after = |place: usize| {
        let last = if place + 1 == order.len() { gate(order[0]).side + 4 } else { gate(order[place + 1]).side };
        (gate(order[place]).side..last).map(|side| corners[(side + 1) % 4])
    };
    let (mut rings, mut used) = (Vec::new(), vec![false; chains.len()]);
    for start in 0..chains.len() {
        let (mut ring, mut end) = (Vec::new(), 2 * start);
        while !std::mem::replace(&mut used[end / 2], true) {
            let points = &chains[end / 2].points;
            if end % 2 == 0 {
                ring.extend(points)
            } else {
                ring.extend(points.iter().rev())
            }
            let place = rank[end ^ 1];
            if first_corner_kept == (place % 2 == 1) {
                ring.extend(corners_after(place));
                end = order[(place + 1) % order.len()];
            } else {
                let before = (place + order.len() - 1) % order.len();
                ring.extend(corners_after(before).rev());
                end = order[before];
            }
        }
        rings.extend((!ring.is_empty()).then_some(ring));
    }
    rings
}

fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let straddling = edges.filter(|(a, b)| (a.y > point.y) != (b.y > point.y));
    straddling.filter(|(a, b)| a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x) < point.x).count() % 2 == 1
}

/// Whether one ring lies within another, which it may touch but does not cross.
fn surrounds(outer: &[DVec2], inner: &[DVec2]) -> bool {
    let is_clear = |point: &DVec2| {
        outer.iter().zip(outer.iter().cycle().skip(1)).all(|(&a, &b)| {
            let along = ((point - a).dot(b - a) / a.distance_squared(b).max(1e-300)).clamp(0.0, 1.0);
            a.lerp(b, along).distance(*point) > 1e-7
        })
    };
    let middles = inner.iter().zip(inner.iter().cycle().skip(1)).map(|(a, b)| a.midpoint(*b));
    // A few tries are enough, and keep rings that lie on one another from taking quadratic time.
    let mut tries = inner.iter().copied().take(8).chain(middles.take(8)).chain([inner[inner.len() / 2]]);
    encloses(outer, tries.find(is_clear).unwrap_or(inner[0]))
}
