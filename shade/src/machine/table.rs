//! Floats for the GPU, in pages that snapshots share and that a back end uploads only when they change.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

/// A number that no other call gives, and that is no fixed canvas's id.
pub(crate) fn unique() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1 << 8);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A part of a [`Table`].
#[derive(Clone, Debug)]
pub struct Page {
    stamp: u64,
    floats: Vec<f32>,
}

impl Page {
    /// A number that changes whenever the floats do.
    pub fn stamp(&self) -> u64 {
        self.stamp
    }

    /// The floats.
    pub fn floats(&self) -> &[f32] {
        &self.floats
    }
}

/// Rows of floats. A clone is a snapshot: it keeps its contents, and has the same id.
#[derive(Clone, Debug)]
pub struct Table {
    id: Arc<u64>,
    width: usize,
    rows_per_page: usize,
    pages: Arc<Vec<Arc<Page>>>,
}

impl Table {
    /// About this many floats make a page.
    const PAGE: usize = 2048;

    /// A table of these rows, laid end to end.
    pub(crate) fn new(width: usize, floats: &[f32]) -> Self {
        let mut table = Self::empty(width);
        floats.chunks(width.max(1)).for_each(|row| table.push(row));
        table
    }

    pub(crate) fn empty(width: usize) -> Self {
        Self { id: Arc::new(unique()), width, rows_per_page: Self::PAGE.div_ceil(width.max(1)), pages: Arc::default() }
    }

    /// Adds a row to a table that no back end has seen yet.
    pub(crate) fn push(&mut self, row: &[f32]) {
        let (pages, full) = (Arc::make_mut(&mut self.pages), self.rows_per_page * self.width);
        match pages.last_mut().filter(|page| page.floats.len() < full) {
            Some(page) => Arc::make_mut(page).floats.extend(row),
            None => {
                // Most tables are small. One that has filled a page will probably fill the next.
                let mut floats = Vec::with_capacity(if pages.is_empty() { row.len() } else { full });
                floats.extend(row);
                pages.push(Arc::new(Page { stamp: unique(), floats }));
            }
        }
    }

    /// What all versions of this table have in common. They all have the same size.
    pub fn id(&self) -> u64 {
        *self.id
    }

    /// Can be upgraded for as long as any version of this table exists.
    pub fn watch(&self) -> Weak<u64> {
        Arc::downgrade(&self.id)
    }

    /// The floats in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many rows there are.
    pub fn rows(&self) -> usize {
        self.pages().map(|page| page.floats.len()).sum::<usize>() / self.width.max(1)
    }

    /// The pages, which laid end to end are the rows.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = &Page> + Clone {
        self.pages.iter().map(|page| &**page)
    }

    /// A row.
    pub fn row(&self, index: usize) -> &[f32] {
        &self.pages[index / self.rows_per_page].floats[index % self.rows_per_page * self.width..][..self.width]
    }

    pub(crate) fn row_mut(&mut self, index: usize) -> &mut [f32] {
        let page = Arc::make_mut(&mut Arc::make_mut(&mut self.pages)[index / self.rows_per_page]);
        page.stamp = unique();
        &mut page.floats[index % self.rows_per_page * self.width..][..self.width]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_leaves_snapshots_and_other_pages_alone() {
        let mut table = Table::new(16, &[1.0; 16 * 300]);
        let snapshot = table.clone();
        table.row_mut(200)[3] = 5.0;
        assert_eq!((snapshot.row(200)[3], table.row(200)[3]), (1.0, 5.0));
        let changed: Vec<bool> = table.pages().zip(snapshot.pages()).map(|(a, b)| a.stamp() != b.stamp()).collect();
        assert_eq!(changed, [false, true, false]);
    }
}
