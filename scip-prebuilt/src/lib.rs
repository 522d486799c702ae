//! The bindings of the published `scip-sys`, linked against a SCIP that the build script supplies.

#![allow(warnings, clippy::all, reason = "the bindings are generated, and are not ours")]

include!(concat!(env!("OUT_DIR"), "/bindings.rs"));
