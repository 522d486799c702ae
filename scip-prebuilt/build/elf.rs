//! Takes the soname off a shared library.

use object::LittleEndian;
use object::elf::{DT_SONAME, Dyn64, FileHeader64};
use object::read::elf::{Dyn, FileHeader, ProgramHeader};

use crate::Result;

/// Moves the later entries of the dynamic table up over `DT_SONAME`. The closing null entry is then there twice.
pub fn drop_soname(library: &mut [u8]) -> Result<()> {
    const ENTRY: usize = size_of::<Dyn64<LittleEndian>>();
    let bytes = &*library;
    for segment in FileHeader64::<LittleEndian>::parse(bytes)?.program_headers(LittleEndian, bytes)? {
        let Some(entries) = segment.dynamic(LittleEndian, bytes)? else { continue };
        let Some(soname) = entries.iter().position(|entry| entry.tag32(LittleEndian) == Some(DT_SONAME)) else { break };
        let start = usize::try_from(segment.p_offset(LittleEndian))?;
        let later = start + (soname + 1) * ENTRY..start + entries.len() * ENTRY;
        library.copy_within(later, start + soname * ENTRY);
        break;
    }
    Ok(())
}
