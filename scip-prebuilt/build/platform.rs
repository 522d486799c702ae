//! What differs between targets.

use std::env;

use crate::Result;

pub struct Platform {
    /// The file in the published package's `src/bindings`.
    pub bindings: &'static str,
    pub link_name: &'static str,
    pub wheel: Option<Wheel>,
}

/// The PySCIPOpt wheel for CPython 3.11. No Python code of it runs, so the local Python may be any other.
pub struct Wheel {
    pub tag: &'static str,
    pub sha256: &'static str,
}

const LINUX_X86_64: Wheel =
    Wheel { tag: "manylinux_2_28_x86_64", sha256: "6e3931d84f51cb1ca6646eea900012c5455af124774221318fecd731c79c80ca" };
const LINUX_AARCH64: Wheel =
    Wheel { tag: "manylinux_2_28_aarch64", sha256: "17bd07e48d277bbbc8f8221e399eb1ecfacd81f53c2e3744c4a8e82527735a6f" };

impl Platform {
    pub fn target() -> Result<Self> {
        let os = env::var("CARGO_CFG_TARGET_OS")?;
        let arch = env::var("CARGO_CFG_TARGET_ARCH")?;
        let glibc = env::var("CARGO_CFG_TARGET_ENV")? == "gnu";
        let unix = |bindings, wheel| Self { bindings, link_name: "scip", wheel };
        Ok(match (os.as_str(), arch.as_str()) {
            ("linux", "x86_64") => unix("linux.rs", glibc.then_some(LINUX_X86_64)),
            ("linux", "aarch64") => unix("linux-arm.rs", glibc.then_some(LINUX_AARCH64)),
            ("macos", "x86_64") => unix("macos-intel.rs", None),
            ("macos", "aarch64") => unix("macos-arm.rs", None),
            ("windows", "x86_64") => Self { bindings: "windows.rs", link_name: "libscip", wheel: None },
            _ => return Err(format!("scip-sys has no ready bindings for {os} on {arch}").into()),
        })
    }
}
