//! The module `wdro._core`. The package reads a host's model into arrays; this turns them into a description, and
//! solves that. `wdro/_core.pyi` has its types.

#![cfg(feature = "extension")]

mod back_test;
mod describe;
mod failure;
mod labels;
mod model;
mod plain;
mod run;
mod side;
mod solution;
mod study;

#[pyo3::pymodule]
mod _core {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{model::Model, run::Run, solution::Solution};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    #[pyfunction]
    fn command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        crate::failure::detached(py, || Ok(wdro_cli::__main(arguments)))
    }
}
