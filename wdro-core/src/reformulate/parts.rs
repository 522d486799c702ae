//! The parts of a problem whose chance constraints share no variable.
//!
//! Each part has some blocks, their columns, and whatever rows and columns hang on those alone. A row that would join
//! two parts belongs to neither.

use std::collections::BTreeMap;

use super::forest::Forest;
use super::problem::{Block, Problem};
use crate::expr::{Affine, Entry};
use crate::program::{Cone, Program};

pub(crate) struct Part {
    /// It has no objective yet.
    pub problem: Problem,
    /// Where its columns, rows and blocks stand in the whole, each in ascending order.
    pub columns: Vec<usize>,
    pub rows: Vec<usize>,
    pub blocks: Vec<usize>,
}

/// Joins some sets of columns. `has_block` says of each root whether its set holds a block.
fn join(forest: &mut Forest, has_block: &mut [bool], roots: &[usize]) {
    forest.join(roots);
    roots.iter().for_each(|&root| has_block[roots[0]] |= has_block[root]);
}

/// There are none unless there are several.
pub(crate) fn parts(problem: &Problem) -> Vec<Part> {
    let (program, count) = (&problem.program, problem.program.columns.len());
    if problem.blocks.len() < 2 {
        return Vec::new();
    }
    let (mut forest, mut has_block) = (Forest::new(count), vec![false; count]);
    let mut blocks = problem.blocks.clone();
    let of_blocks: Vec<Vec<usize>> = blocks.iter_mut().map(|block| columns_of(block.expressions())).collect();
    let mut cones = program.cones.clone();
    let of_cones: Vec<Vec<usize>> = cones.iter_mut().map(|cone| columns_of(expressions_of(cone))).collect();
    for columns in &of_blocks {
        columns.iter().for_each(|&column| has_block[column] = true);
    }
    for columns in of_blocks.iter().chain(&of_cones) {
        let roots = forest.roots(columns.iter().copied());
        join(&mut forest, &mut has_block, &roots);
    }
    for row in &program.rows {
        let roots = forest.roots(row.entries.iter().map(|entry| entry.column));
        if roots.iter().filter(|&&root| has_block[root]).count() <= 1 {
            join(&mut forest, &mut has_block, &roots);
        }
    }

    let (mut parts, mut positions) = (BTreeMap::new(), vec![0; count]);
    for (column, position) in positions.iter_mut().enumerate() {
        let root = forest.root(column);
        if has_block[root] {
            let part: &mut Part = parts.entry(root).or_insert_with(Part::empty);
            *position = part.columns.len();
            part.columns.push(column);
            part.problem.program.columns.push(program.columns[column].clone());
            part.problem.declared += usize::from(column < problem.declared);
        }
    }
    if parts.len() < 2 {
        return Vec::new();
    }
    let renumber = |entries: &mut [Entry]| entries.iter_mut().for_each(|entry| entry.column = positions[entry.column]);
    let mut home = |columns: &mut dyn Iterator<Item = usize>| match forest.roots(columns)[..] {
        [root] => root,
        _ => usize::MAX,
    };
    for (position, (mut block, columns)) in blocks.into_iter().zip(of_blocks).enumerate() {
        let Some(part) = parts.get_mut(&home(&mut columns.into_iter())) else { continue };
        block.expressions().for_each(|expression| renumber(&mut expression.entries));
        block.bundles.iter_mut().for_each(|bundle| bundle.cover = positions[bundle.cover]);
        let indicators = block.conditions.iter_mut().flat_map(|condition| &mut condition.indicator);
        indicators.for_each(|indicator| indicator.column = positions[indicator.column]);
        part.problem.blocks.push(block);
        part.blocks.push(position);
    }
    for (mut cone, columns) in cones.into_iter().zip(of_cones) {
        let Some(part) = parts.get_mut(&home(&mut columns.into_iter())) else { continue };
        expressions_of(&mut cone).for_each(|expression| renumber(&mut expression.entries));
        part.problem.program.cones.push(cone);
    }
    for (position, row) in program.rows.iter().enumerate() {
        let Some(part) = parts.get_mut(&home(&mut row.entries.iter().map(|entry| entry.column))) else { continue };
        let mut row = row.clone();
        renumber(&mut row.entries);
        part.problem.program.rows.push(row);
        part.rows.push(position);
    }
    parts.into_values().collect()
}

impl Part {
    fn empty() -> Self {
        Self { problem: Problem::convex(Program::default()), columns: Vec::new(), rows: Vec::new(), blocks: Vec::new() }
    }
}

impl Block {
    /// Every expression that is in the problem's columns.
    fn expressions(&mut self) -> impl Iterator<Item = &mut Affine> {
        let conditions = self.conditions.iter_mut().flat_map(|own| own.features.iter_mut().chain([&mut own.base]));
        let members = self.bundles.iter_mut().flat_map(|bundle| &mut bundle.members);
        conditions
            .chain(members.flat_map(|own| [&mut own.base, &mut own.scale]))
            .chain(self.normals.iter_mut().flatten())
    }
}

fn expressions_of(cone: &mut Cone) -> impl Iterator<Item = &mut Affine> {
    cone.entries.iter_mut().chain([&mut cone.bound])
}

fn columns_of<'a>(expressions: impl Iterator<Item = &'a mut Affine>) -> Vec<usize> {
    expressions.flat_map(|expression| &expression.entries).map(|entry| entry.column).collect()
}
