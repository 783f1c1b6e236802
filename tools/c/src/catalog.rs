//! Catalogs: building one, and looking records up in it.

use std::ffi::{c_char, c_int};
use std::mem::MaybeUninit;
use std::sync::Arc;

use ambitrie::Layout;
use ambitrie::catalog::{self, Added, NewRecord};

use crate::arguments::{Text, array, bytes, fill, handle, path, required, room, unknown};
use crate::status::{Failure, Result, guard};

/// A flag of `ambitrie_catalog_open`: do not check the checksums.
pub const AMBITRIE_UNVERIFIED: u32 = 1;
/// A flag of `ambitrie_catalog_builder_new`: the compact layout.
pub const AMBITRIE_COMPACT: u32 = 2;
/// A flag of `ambitrie_catalog_builder_new`: `ambitrie_nearest` takes words in any order.
pub const AMBITRIE_ANY_ORDER: u32 = 4;

/// Records that are looked up by name. Any number of threads may use it at once.
pub struct Catalog(Arc<catalog::Catalog<'static>>);

/// The records of a catalog to come. One thread at a time may use it.
pub struct CatalogBuilder {
    builder: catalog::CatalogBuilder,
    fields: Vec<String>,
}

/// A record to add. All its text is UTF-8.
#[repr(C)]
pub struct Record {
    /// Its name.
    pub name: Text,
    /// Its id. If that is empty in every record, the ids are their numbers, from 0.
    pub id: Text,
    /// Its popularity: any finite number from 0.
    pub weight: f64,
    /// Other text that finds it.
    pub aliases: *const Text,
    /// The number of those.
    pub alias_count: usize,
    /// Its value in each of the builder's fields.
    pub values: *const Text,
}

/// A field, and a value that a record must have in it.
#[repr(C)]
pub struct Filter {
    /// The field's name.
    pub field: Text,
    /// The value. Those of one field are alternatives, and all fields must hold.
    pub value: Text,
}

/// The choices of a lookup.
#[repr(C)]
pub struct Options {
    /// The most records to give. With 0 it is the default.
    pub top: usize,
    /// The most typos. If it is negative, that follows from the length of the text.
    pub fuzzy: c_int,
    /// What the records must have.
    pub filters: *const Filter,
    /// The number of those.
    pub filter_count: usize,
}

/// A record that was found. Its list owns all that it points to.
#[repr(C)]
pub struct Found {
    /// Its id, with an integer in decimal.
    pub id: Text,
    /// Its name, as it was given.
    pub name: Text,
    /// Its popularity.
    pub weight: f64,
    /// Its value in each field of the catalog.
    pub values: *const Text,
    /// The typos that it took to fit, or for `ambitrie_nearest` its distance.
    pub typos: usize,
    /// The name or alias that fitted best. For `ambitrie_nearest` it is empty.
    pub matched: Text,
    /// The start and the end, in bytes, of each part of `matched` that the text stands for.
    pub highlights: *const [usize; 2],
    /// The number of those.
    pub highlight_count: usize,
}

/// The records that a lookup found, best first. Any number of threads may read it at once.
pub struct Records {
    found: Vec<Owned>,
    /// What their texts point into.
    _catalog: Arc<catalog::Catalog<'static>>,
}

struct Owned {
    id: String,
    name: Text,
    weight: f64,
    values: Vec<Text>,
    typos: usize,
    matched: Text,
    highlights: Vec<[usize; 2]>,
}

impl Owned {
    fn new(
        record: catalog::Record<'_>,
        typos: usize,
        matched: &str,
        highlights: Vec<[usize; 2]>,
    ) -> Self {
        let [name, matched] = [record.name(), matched].map(|text| text.as_bytes().into());
        let values = record.fields().map(|(_, value)| value.as_bytes().into()).collect();
        Self {
            id: record.id().to_string(),
            name,
            weight: record.weight(),
            values,
            typos,
            matched,
            highlights,
        }
    }
}

/// # Safety
///
/// As for [`bytes`].
unsafe fn string<'a>(text: &Text, name: &str) -> Result<&'a str> {
    // SAFETY: as the caller says.
    let bytes = unsafe { bytes(text.data, text.len, name) }?;
    str::from_utf8(bytes).map_err(|_| Failure::argument(format!("`{name}` is not UTF-8")))
}

/// # Safety
///
/// As for [`array`], and each text is as [`bytes`] needs it.
unsafe fn strings<'a>(texts: *const Text, len: usize, name: &str) -> Result<Vec<&'a str>> {
    // SAFETY: as the caller says.
    unsafe { array(texts, len, name)?.iter().map(|text| string(text, name)).collect() }
}

fn check_flags(flags: u32, known: u32) -> Result<()> {
    if flags & !known == 0 { Ok(()) } else { Err(unknown("flags", flags)) }
}

/// Starts a catalog whose records have these `fields`. It keeps none of its arguments.
///
/// You own `*builder`. `ambitrie_catalog_builder_write` or `ambitrie_catalog_builder_free` frees it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_catalog_builder_new(
    fields: *const Text,
    field_count: usize,
    flags: u32,
    builder: Option<&mut MaybeUninit<Option<Box<CatalogBuilder>>>>,
) -> c_int {
    guard(|| {
        let (place, mut builder) = (handle(builder, "builder")?, catalog::CatalogBuilder::new());
        check_flags(flags, AMBITRIE_COMPACT | AMBITRIE_ANY_ORDER)?;
        builder.set_layout(if flags & AMBITRIE_COMPACT == 0 {
            Layout::Full
        } else {
            Layout::Compact
        });
        builder.set_any_order(flags & AMBITRIE_ANY_ORDER != 0);
        // SAFETY: the header asks for so many texts.
        let fields = unsafe { strings(fields, field_count, "fields") }?;
        fields.iter().for_each(|name| _ = builder.add_field(name));
        let fields = fields.into_iter().map(str::to_owned).collect();
        *place = Some(Box::new(CatalogBuilder { builder, fields }));
        Ok(())
    })
}

/// Copies `record` into the builder. Gives `AMBITRIE_NONE` if it has no name and no alias, and so
/// is left out. After an error, such as an id that comes twice, the builder is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_catalog_builder_add(
    builder: Option<&mut CatalogBuilder>,
    record: Option<&Record>,
) -> c_int {
    guard(|| {
        let (CatalogBuilder { builder, fields }, it) =
            (required(builder, "builder")?, required(record, "record")?);
        // SAFETY: the header asks for texts, so many aliases, and a value for each field.
        let (name, id, aliases, values) = unsafe {
            let (name, id) = (string(&it.name, "name")?, string(&it.id, "id")?);
            (
                name,
                id,
                strings(it.aliases, it.alias_count, "aliases")?,
                strings(it.values, fields.len(), "values")?,
            )
        };
        let mut record = NewRecord::new(name).with_aliases(aliases).with_weight(it.weight);
        record =
            fields.iter().zip(values).fold(record, |it, (name, value)| it.with_field(name, value));
        match builder.add(if id.is_empty() { record } else { record.with_id(id) })? {
            Added::Nameless => Err(Failure::None),
            _ => Ok(()),
        }
    })
}

/// Builds the catalog, and writes it to `path` whole or not at all. It frees `builder`, even if it
/// fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_catalog_builder_write(
    builder: Option<Box<CatalogBuilder>>,
    path: *const c_char,
) -> c_int {
    guard(|| {
        // SAFETY: the header asks for a string that NUL ends.
        required(builder, "builder")?.builder.write(unsafe { self::path(path) }?)?;
        Ok(())
    })
}

/// Frees `builder`, which may be null, and writes nothing.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_catalog_builder_free(builder: Option<Box<CatalogBuilder>>) {
    drop(builder);
}

/// Maps the catalog at `path`, as `ambitrie_open` does an index, and checks its checksums.
///
/// You own `*catalog`. Free it with `ambitrie_catalog_close`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_catalog_open(
    path: *const c_char,
    flags: u32,
    catalog: Option<&mut MaybeUninit<Option<Box<Catalog>>>>,
) -> c_int {
    guard(|| {
        let catalog = handle(catalog, "catalog")?;
        check_flags(flags, AMBITRIE_UNVERIFIED)?;
        // SAFETY: the header asks for a string that NUL ends.
        let opened = catalog::Catalog::open_unverified(unsafe { self::path(path) }?)?;
        if flags & AMBITRIE_UNVERIFIED == 0 {
            opened.verify()?;
        }
        *catalog = Some(Box::new(Catalog(Arc::new(opened))));
        Ok(())
    })
}

/// Frees `catalog`, which may be null. Its lists of records stay usable.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_catalog_close(catalog: Option<Box<Catalog>>) {
    drop(catalog);
}

/// Sets `*count` to the number of fields, and writes the first `capacity` of their names. The
/// catalog owns those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_catalog_fields(
    catalog: Option<&Catalog>,
    names: *mut Text,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> c_int {
    guard(|| {
        let fields = required(catalog, "catalog")?.0.fields();
        required(count, "count")?.write(fields.len());
        // SAFETY: the header asks for so much room.
        fill(unsafe { room(names, capacity, "names") }?, fields.map(|name| name.as_bytes().into()));
        Ok(())
    })
}

/// # Safety
///
/// The text and the filters are as the header asks.
unsafe fn look_up(
    catalog: Option<&Catalog>,
    text: Text,
    options: Option<&Options>,
    records: Option<&mut MaybeUninit<Option<Box<Records>>>>,
    find: impl FnOnce(&catalog::Catalog<'_>, &str, &catalog::Options) -> ambitrie::Result<Vec<Owned>>,
) -> Result<()> {
    let (records, catalog) = (handle(records, "records")?, required(catalog, "catalog")?);
    let mut chosen = catalog::Options::new();
    if let Some(&Options { top, fuzzy, filters, filter_count }) = options {
        chosen = if top == 0 { chosen } else { chosen.with_top(top) };
        chosen = usize::try_from(fuzzy).into_iter().fold(chosen, catalog::Options::with_fuzzy);
        // SAFETY: as the caller says.
        for Filter { field, value } in unsafe { array(filters, filter_count, "filters") }? {
            // SAFETY: likewise.
            let (field, value) = unsafe { (string(field, "field")?, string(value, "value")?) };
            chosen = chosen.with_filter(field, [value]);
        }
    }
    // SAFETY: as the caller says.
    let found = find(&catalog.0, unsafe { string(&text, "text") }?, &chosen)?;
    *records = Some(Box::new(Records { found, _catalog: catalog.0.clone() }));
    Ok(())
}

/// Finds the best records for what has been typed so far, which is UTF-8. If `options` is null, it
/// finds up to 10.
///
/// You own `*records`. Free it with `ambitrie_records_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_suggest(
    catalog: Option<&Catalog>,
    text: *const c_char,
    len: usize,
    options: Option<&Options>,
    records: Option<&mut MaybeUninit<Option<Box<Records>>>>,
) -> c_int {
    let own = |it: &catalog::Suggestion<'_>| {
        let highlights = it.highlights.iter().map(|range| [range.start, range.end]).collect();
        Owned::new(it.record, it.typos, it.matched, highlights)
    };
    // SAFETY: the header asks for that.
    guard(|| unsafe {
        look_up(catalog, Text { data: text, len }, options, records, |catalog, text, options| {
            Ok(catalog.suggest(text, options)?.iter().map(own).collect())
        })
    })
}

/// Like `ambitrie_suggest`, for the records whose whole name or alias is nearest to `text`. If
/// `options` is null, it finds up to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_nearest(
    catalog: Option<&Catalog>,
    text: *const c_char,
    len: usize,
    options: Option<&Options>,
    records: Option<&mut MaybeUninit<Option<Box<Records>>>>,
) -> c_int {
    let own = |it: &catalog::Near<'_>| Owned::new(it.record, it.distance, "", Vec::new());
    // SAFETY: the header asks for that.
    guard(|| unsafe {
        look_up(catalog, Text { data: text, len }, options, records, |catalog, text, options| {
            Ok(catalog.nearest(text, options)?.iter().map(own).collect())
        })
    })
}

/// Sets `*found` to the record at `position`, from 0. Gives `AMBITRIE_NONE` past the last.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_records_get(
    records: Option<&Records>,
    position: usize,
    found: Option<&mut MaybeUninit<Found>>,
) -> c_int {
    guard(|| {
        let (records, found) = (required(records, "records")?, required(found, "found")?);
        let it = records.found.get(position).ok_or(Failure::None)?;
        found.write(Found {
            id: it.id.as_bytes().into(),
            name: it.name,
            weight: it.weight,
            values: it.values.as_ptr(),
            typos: it.typos,
            matched: it.matched,
            highlights: it.highlights.as_ptr(),
            highlight_count: it.highlights.len(),
        });
        Ok(())
    })
}

/// Frees `records`, which may be null.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_records_free(records: Option<Box<Records>>) {
    drop(records);
}
