//! Geometric level of detail: choosing children by distance or by size on screen.

use std::ops::Range;

use glam::{Mat4, Vec2, Vec3};

use crate::Bounds;
use crate::error::{SceneError, require};

/// The screen areas, in pixels, at which a child is shown: RenderMan's `DetailRange`.
///
/// Models are exchanged in the middle of each transition.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetailRange {
    /// The area below which the child is never shown.
    pub min_visible: f32,
    /// The area from which it is fully shown.
    pub lower_transition: f32,
    /// The area up to which it is fully shown.
    pub upper_transition: f32,
    /// The area above which it is never shown.
    pub max_visible: f32,
}

impl DetailRange {
    /// The four areas, in rising order; the last two may be infinite.
    pub fn new(min_visible: f32, lower_transition: f32, upper_transition: f32, max_visible: f32) -> Self {
        Self { min_visible, lower_transition, upper_transition, max_visible }
    }

    fn shown(&self) -> Range<f32> {
        self.min_visible.midpoint(self.lower_transition)..self.upper_transition.midpoint(self.max_visible)
    }
}

/// A group that shows each child only within the range of the same index. Children without a range are never shown.
///
/// A traversal without a view gets the most detailed children.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lod {
    /// By the distance, in world units, from the eye to a point.
    #[non_exhaustive]
    Distance {
        /// The point, in this node's space.
        center: Vec3,
        /// One range of distances for each child.
        ranges: Vec<Range<f32>>,
    },
    /// By the area, in pixels, of the rectangle around a projected box.
    #[non_exhaustive]
    Area {
        /// The box, in this node's space.
        bounds: Bounds,
        /// One range of areas for each child.
        ranges: Vec<DetailRange>,
    },
}

/// Stands for the area of a box that reaches the eye: huge, yet below RenderMan's infinity of 1e38.
const HUGE_AREA: f32 = 1e30;

impl Lod {
    /// Shows child `i` from `limits[i - 1]` (the first from zero) up to `limits[i]`, measured to the node's origin.
    pub fn by_distance(limits: impl IntoIterator<Item = f32>) -> Self {
        let ranges = limits.into_iter().scan(0.0, |start, end| Some(std::mem::replace(start, end)..end));
        Self::Distance { center: Vec3::ZERO, ranges: ranges.collect() }
    }

    /// Shows child `i` while the area of `bounds` on screen is within `ranges[i]`.
    pub fn by_area(bounds: Bounds, ranges: impl IntoIterator<Item = DetailRange>) -> Self {
        Self::Area { bounds, ranges: ranges.into_iter().collect() }
    }

    /// Measures distances to this point instead. It changes nothing for areas.
    #[must_use]
    pub fn with_center(self, center: Vec3) -> Self {
        if let Self::Distance { ranges, .. } = self { Self::Distance { center, ranges } } else { self }
    }

    /// The distance or area seen from `eye`.
    pub(crate) fn measure(&self, world: &Mat4, eye: Vec3, raster_from_world: &Mat4) -> f32 {
        match self {
            Self::Distance { center, .. } => world.transform_point3(*center).distance(eye),
            Self::Area { bounds, .. } if bounds.is_empty() => 0.0,
            Self::Area { bounds, .. } => {
                let raster_from_local = *raster_from_world * *world;
                let corners = bounds.corners().map(|corner| raster_from_local * corner.extend(1.0));
                // A box behind the eye is measured as if it were as far in front, for the sake of reflections.
                if corners.iter().any(|corner| corner.w * corners[0].w <= 0.0) {
                    return HUGE_AREA;
                }
                let points = corners.map(|corner| Vec2::new(corner.x, corner.y) / corner.w);
                let (low, high) = points.iter().fold((points[0], points[0]), |(a, b), &p| (a.min(p), b.max(p)));
                (high - low).element_product().min(HUGE_AREA)
            }
        }
    }

    /// A distance or area at which the most detailed child shows.
    pub(crate) fn finest(&self) -> f32 {
        match self {
            Self::Distance { ranges, .. } => ranges.iter().map(|range| range.start).fold(f32::INFINITY, f32::min),
            Self::Area { ranges, .. } => ranges.iter().map(|range| range.shown().start).fold(0.0, f32::max),
        }
    }

    pub(crate) fn shows(&self, index: usize, measure: f32) -> bool {
        match self {
            Self::Distance { ranges, .. } => ranges.get(index).is_some_and(|range| range.contains(&measure)),
            Self::Area { ranges, .. } => ranges.get(index).is_some_and(|range| range.shown().contains(&measure)),
        }
    }

    pub(crate) fn validate(&self) -> Result<(), SceneError> {
        let (placed, ordered) = match self {
            Self::Distance { center, ranges } => (center.is_finite(), ranges.iter().all(|r| r.start <= r.end)),
            Self::Area { bounds, ranges } => (
                !bounds.min.is_nan() && !bounds.max.is_nan(),
                ranges.iter().all(|r| r.min_visible <= r.lower_transition && r.upper_transition <= r.max_visible),
            ),
        };
        require(placed, "level of detail", "its centre or box is not finite")?;
        require(ordered, "level of detail", "a range's numbers must be in rising order")
    }
}
