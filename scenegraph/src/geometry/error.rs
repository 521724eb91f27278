//! What can be wrong with geometry, and the checks that constructors share.

use super::PrimvarClass;

/// Why a geometry could not be made, edited, blended or tessellated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// A list has the wrong length.
    #[error("expected {expected} {what}, found {found}")]
    #[non_exhaustive]
    Count {
        /// What the list holds.
        what: &'static str,
        /// The length that the rest of the geometry calls for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// An index names something that is not there.
    #[error("{what} index {index} is out of range: there are {count}")]
    #[non_exhaustive]
    Index {
        /// What is indexed.
        what: &'static str,
        /// The index given.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// A number is NaN or infinite.
    #[error("{what} must be finite, but number {index} is not")]
    #[non_exhaustive]
    NotFinite {
        /// The list that holds the number.
        what: String,
        /// Its place in the list, from 0.
        index: usize,
    },
    /// A primvar has the wrong amount of data for its class on this geometry.
    #[error("{class} primvar \"{name}\" needs {expected} values on this {kind}, found {found}")]
    #[non_exhaustive]
    PrimvarCount {
        /// The primvar's name.
        name: String,
        /// Its class.
        class: PrimvarClass,
        /// The kind of geometry.
        kind: &'static str,
        /// How many numbers or strings it needs.
        expected: usize,
        /// How many it has.
        found: usize,
    },
    /// A primvar is missing, or its type does not suit its name or its use.
    #[error("primvar \"{name}\" {problem}")]
    #[non_exhaustive]
    Primvar {
        /// The primvar's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// Two geometries differ in more than their numbers.
    #[error("cannot blend geometries that differ in {0}")]
    Blend(&'static str),
    /// Any other invalid description.
    #[error("{0}")]
    Invalid(String),
}

pub(crate) type Result<T, E = GeometryError> = std::result::Result<T, E>;

pub(crate) fn check_count(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(GeometryError::Count { what, expected, found }) }
}

pub(crate) fn check_indices(what: &'static str, indices: &[u32], count: usize) -> Result<()> {
    match indices.iter().find(|&&index| index as usize >= count) {
        Some(&index) => Err(GeometryError::Index { what, index: index as usize, count }),
        None => Ok(()),
    }
}

pub(crate) fn check_finite(what: &str, finite: impl IntoIterator<Item = bool>) -> Result<()> {
    match finite.into_iter().position(|finite| !finite) {
        Some(index) => Err(GeometryError::NotFinite { what: what.into(), index }),
        None => Ok(()),
    }
}

/// Collects positions, all of which must be finite.
pub(crate) fn finite_positions(points: impl IntoIterator<Item: Into<glam::Vec3>>) -> Result<Vec<glam::Vec3>> {
    let points: Vec<glam::Vec3> = points.into_iter().map(Into::into).collect();
    check_finite("positions", points.iter().map(|p| p.is_finite()))?;
    Ok(points)
}

pub(crate) fn require(condition: bool, complaint: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(GeometryError::Invalid(complaint())) }
}

pub(crate) fn total(counts: &[u32]) -> usize {
    counts.iter().fold(0, |sum: usize, &count| sum.saturating_add(count as usize))
}
