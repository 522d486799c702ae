//! Fills a per-user cache with the libraries of the PySCIPOpt wheel.

use std::fs::{self, File};
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};
use zip::ZipArchive;

use crate::platform::{Platform, Wheel};
use crate::{Result, SCIP_VERSION, elf, run, setting, variable};

const REQUIREMENT: &str = "pyscipopt==6.3.0";
const LIBRARY: &str = "libscip.so";

/// The cached library, fetched now if it is not there.
pub fn library(platform: &Platform) -> Result<PathBuf> {
    let wheel = platform.wheel.as_ref().ok_or_else(|| {
        format!(
            "SCIP is fetched with pip only for Linux with glibc.\n\
             Install SCIP {SCIP_VERSION} and set SCIPOPTDIR to its folder, or remove the [patch] for scip-sys."
        )
    })?;
    let home = cache()?.join(format!("scip-{SCIP_VERSION}-{}", wheel.tag));
    let folder = home.join("lib");
    let library = folder.join(LIBRARY);
    if library.is_file() {
        return Ok(library);
    }
    let scratch = fs::create_dir_all(&folder).and_then(|()| tempfile::tempdir_in(&home)).map_err(|cause| {
        format!("cannot write to {}: {cause}\nSet WDRO_SCIP_CACHE to a folder that can be written.", home.display())
    })?;
    let file = match setting("WDRO_SCIP_WHEEL") {
        Some(file) => file,
        None => download(wheel, scratch.path())?,
    };
    let mut names = unpack(&verified(wheel, &file)?, scratch.path())?;
    // Each rename is atomic and SCIP's own comes last, so a parallel build that sees it sees everything.
    names.sort_by_key(|name| name == LIBRARY);
    for name in names {
        fs::rename(scratch.path().join(&name), folder.join(&name))?;
    }
    Ok(library)
}

fn cache() -> Result<PathBuf> {
    let folder = setting("WDRO_SCIP_CACHE")
        .or_else(|| variable("XDG_CACHE_HOME").map(|cache| cache.join("wdro")))
        .or_else(|| std::env::home_dir().map(|home| home.join(".cache/wdro")));
    Ok(folder
        .filter(|folder| folder.is_absolute())
        .ok_or("set WDRO_SCIP_CACHE to an absolute path, to keep SCIP in")?)
}

fn download(wheel: &Wheel, folder: &Path) -> Result<PathBuf> {
    let arguments = format!(
        "-m pip download --no-deps --only-binary=:all: --implementation=cp --python-version=3.11 --abi=cp311 \
         --platform={} {REQUIREMENT}",
        wheel.tag
    );
    let advice = format!(
        "Or fetch the wheel elsewhere, and set WDRO_SCIP_WHEEL to its absolute path:\n    python3 {arguments}\n\
         Or install SCIP {SCIP_VERSION}, and set SCIPOPTDIR to its folder."
    );
    let pythons = setting("PYTHON").map_or_else(|| vec!["python3".into(), "python".into()], |python| vec![python]);
    let has_pip = |python: &PathBuf| run(Command::new(python).args(["-m", "pip", "--version"])).is_ok();
    let python = pythons.into_iter().find(has_pip).ok_or_else(|| {
        format!(
            "SCIP is fetched once with pip, but no Python with pip was found.\n\
             Install one (on Debian or Ubuntu: apt-get install python3-pip), or set PYTHON to one.\n{advice}"
        )
    })?;
    let mut pip = Command::new(python);
    pip.args(arguments.split(' ')).args(["--disable-pip-version-check", "--no-input", "--dest"]).arg(folder);
    run(pip.env("PIP_REQUIRE_VIRTUALENV", "false")).map_err(|cause| {
        format!("pip could not fetch {REQUIREMENT}, which holds SCIP:\n{cause}\nCheck pip's index and proxy.\n{advice}")
    })?;
    Ok(fs::read_dir(folder)?.next().ok_or("pip reported success, but saved no wheel")??.path())
}

fn verified(wheel: &Wheel, file: &Path) -> Result<Vec<u8>> {
    let bytes = fs::read(file).map_err(|cause| format!("cannot read the wheel {}: {cause}", file.display()))?;
    let digest = format!("{:x}", Sha256::digest(&bytes));
    if digest != wheel.sha256 {
        let message = format!(
            "{} has the SHA-256 {digest}, not {}.\nSet WDRO_SCIP_WHEEL to the published {REQUIREMENT} for cp311 on {}.",
            file.display(),
            wheel.sha256,
            wheel.tag
        );
        return Err(message.into());
    }
    Ok(bytes)
}

/// Writes SCIP and the libraries that it finds beside itself, and returns their names.
fn unpack(wheel: &[u8], folder: &Path) -> Result<Vec<String>> {
    let mut archive = ZipArchive::new(Cursor::new(wheel))?;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        let name = entry.name().strip_prefix("pyscipopt.libs/").filter(|name| !name.is_empty());
        let Some(mut name) = name.map(str::to_owned) else { continue };
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes)?;
        if name.starts_with("libscip") {
            elf::drop_soname(&mut bytes)?;
            name = LIBRARY.to_owned();
        }
        let mut file = File::create(folder.join(&name))?;
        file.write_all(&bytes)?;
        // Cargo watches the library, and would take one newer than the start of this build for a change.
        file.set_modified(SystemTime::now() - Duration::from_secs(24 * 60 * 60))?;
        file.sync_all()?;
        names.push(name);
    }
    Ok(names)
}
