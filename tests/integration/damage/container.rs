//! Takes a file apart and puts it together by the specification, so that damage gets past the
//! checksums. The fuzz targets use this too.

const HEADER: usize = 32;
const ENTRY: usize = 48;

/// A section's name and its bytes.
pub type Section = (String, Vec<u8>);

/// The sections of a file whose header is sound.
pub fn split(file: &[u8]) -> Option<Vec<Section>> {
    let survey = ambitrie::inspect::Survey::from_bytes(file).ok()?;
    let section = |(info, _): (ambitrie::SectionInfo<'_>, _)| {
        let bytes = file.get(info.offset as usize..)?.get(..info.bytes as usize)?;
        Some((info.name.to_owned(), bytes.to_vec()))
    };
    survey.sections().map(section).collect()
}

/// The bytes of the section called `name`.
pub fn section<'s>(sections: &'s mut [Section], name: &str) -> &'s mut Vec<u8> {
    &mut sections.iter_mut().find(|section| section.0 == name).unwrap().1
}

/// A file of these sections, with correct checksums.
pub fn assemble(sections: &[Section]) -> Vec<u8> {
    assemble_as(ambitrie::FORMAT_VERSION, sections)
}

/// The same in any `version` of the format.
pub fn assemble_as(version: u32, sections: &[Section]) -> Vec<u8> {
    let mut file = vec![0; HEADER + ENTRY * sections.len()];
    for (entry, (name, bytes)) in (HEADER..).step_by(ENTRY).zip(sections) {
        let offset = file.len().next_multiple_of(64);
        file.resize(offset, 0);
        file.extend(bytes);
        put(&mut file, entry, name.as_bytes());
        put(&mut file, entry + 24, &(offset as u64).to_le_bytes());
        put(&mut file, entry + 32, &(bytes.len() as u64).to_le_bytes());
    }
    let len = file.len() as u64;
    put(&mut file, 0, &ambitrie::MAGIC);
    put(&mut file, 8, &version.to_le_bytes());
    put(&mut file, 12, &(sections.len() as u32).to_le_bytes());
    put(&mut file, 16, &len.to_le_bytes());
    repair(&mut file);
    file
}

/// Makes the checksums match, as far as the table leads to bytes of the file.
pub fn repair(file: &mut [u8]) -> Option<()> {
    let count = u32::from_le_bytes(*file.get(12..)?.first_chunk()?) as usize;
    let table = HEADER..Some(HEADER + ENTRY * count).filter(|&end| end <= file.len())?;
    for entry in table.clone().step_by(ENTRY) {
        let [offset, len] = [entry + 24, entry + 32]
            .map(|at| u64::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize);
        if let Some(bytes) = file.get(offset..).and_then(|rest| rest.get(..len)) {
            let checksum = crc32fast::hash(bytes);
            put(file, entry + 40, &checksum.to_le_bytes());
        }
    }
    let checksum = crc32fast::hash(&[&file[..28], &file[table]].concat());
    put(file, 28, &checksum.to_le_bytes());
    Some(())
}

fn put(file: &mut [u8], at: usize, bytes: &[u8]) {
    file[at..at + bytes.len()].copy_from_slice(bytes);
}
