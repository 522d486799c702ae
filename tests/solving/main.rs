//! Models are solved, and decisions certified, through the public API.

mod cases;
mod closed_forms;
mod clusters;
mod edges;
mod evidence;
mod integers;
mod limits;
mod programs;
#[path = "../files/public.rs"]
mod public;
mod unequal;
mod wide_numbers;
