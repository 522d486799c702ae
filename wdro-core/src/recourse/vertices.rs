//! The points at which a second stage must be tested, to show that a sample can move some distance within a box.
//!
//! Against any one condition, the worst move in the 1-norm takes the steepest component to its face of the box, then
//! the next steepest, and so on until its length is spent. So start with the corners of the ball, whether or not they
//! lie in the box. Where one outside has no correction, put its component on the face, and try the corners of what is
//! left of the ball from there. Every worst move that does harm is reached in this way.

use std::collections::BTreeSet;

use crate::ambiguity::{Ball, Weight};

/// The search for one sample.
pub(super) struct Vertices<'a> {
    /// Steps of length 1.
    corners: &'a [Vec<Weight>],
    /// How far the sample can go along each of them.
    rooms: Vec<f64>,
    depth: f64,
    /// Sets of corners that are followed to their faces.
    open: Vec<BTreeSet<usize>>,
    seen: BTreeSet<BTreeSet<usize>>,
    /// The set that is being tried.
    on_faces: BTreeSet<usize>,
    /// What is left to try from there, last first. `None` is to go no further.
    onward: Vec<Option<usize>>,
}

/// A move to try.
pub(super) struct Vertex {
    pub step: Vec<Weight>,
    /// The corner by which it leaves the box, if it does.
    pub leaves_by: Option<usize>,
}

impl<'a> Vertices<'a> {
    /// An infinite depth is to the ends of the box, since a direction without an end is tested apart.
    pub fn new(ball: &Ball, sample: usize, corners: &'a [Vec<Weight>], depth: f64) -> Self {
        let room = |corner: &Vec<Weight>| match (&ball.support_box, &corner[..]) {
            (Some(support_box), &[Weight { component, value }]) => {
                let moves = support_box.moves(component, ball.centre.column(component)[sample]);
                if value > 0.0 { moves.upper } else { -moves.lower }
            }
            _ => f64::INFINITY,
        };
        let rooms: Vec<f64> = corners.iter().map(room).collect();
        let depth = if depth.is_finite() { depth } else { rooms.iter().filter(|room| room.is_finite()).sum() };
        let (seen, on_faces, onward) = Default::default();
        Self { corners, rooms, depth, open: vec![BTreeSet::new()], seen, on_faces, onward }
    }

    fn can_reach_a_face(&self) -> bool {
        self.rooms.iter().any(|&room| room < self.depth)
    }

    /// Where no component does harm both ways, a move that is as bad as all the others together.
    pub fn worst_of_all(&self) -> Option<Vec<Weight>> {
        let is_one_way = || self.corners.windows(2).all(|pair| pair[0][0].component != pair[1][0].component);
        let step = |corner: usize| self.step(corner, self.rooms[corner].min(self.depth));
        (self.can_reach_a_face() && is_one_way()).then(|| (0..self.corners.len()).flat_map(step).collect())
    }

    /// Takes note that the last vertex has left the box by this corner, and has no correction.
    pub fn follow(&mut self, corner: usize) {
        let on_faces: BTreeSet<usize> = self.on_faces.iter().copied().chain([corner]).collect();
        if self.seen.insert(on_faces.clone()) {
            self.open.push(on_faces);
        }
    }

    fn step(&self, corner: usize, length: f64) -> impl Iterator<Item = Weight> + use<'a> {
        self.corners[corner].iter().map(move |own| Weight { value: length * own.value, ..*own })
    }
}

impl Iterator for Vertices<'_> {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        while self.onward.is_empty() {
            self.on_faces = self.open.pop()?;
            let component = |corner: usize| self.corners[corner].first().map(|own| own.component);
            let is_free = |&corner: &usize| {
                self.rooms[corner] > 0.0 && self.on_faces.iter().all(|&other| component(other) != component(corner))
            };
            let corners = (0..self.corners.len()).rev().filter(is_free).filter(|_| self.depth > 0.0);
            let stays = (self.can_reach_a_face() || self.depth == 0.0).then_some(None);
            self.onward = corners.map(Some).chain(stays).collect();
        }
        let corner = self.onward.pop()?;
        let left = self.depth - self.on_faces.iter().map(|&corner| self.rooms[corner]).sum::<f64>();
        let to_faces = self.on_faces.iter().flat_map(|&corner| self.step(corner, self.rooms[corner]));
        Some(Vertex {
            step: to_faces.chain(corner.into_iter().flat_map(|corner| self.step(corner, left))).collect(),
            leaves_by: corner.filter(|&corner| left > self.rooms[corner]),
        })
    }
}
