//! Formats that we do not read, known by their magic numbers so that they are not taken for bits.

const AS_TABLE: &str = "save the column as Parquet or CSV";
const AS_ARRAY: &str = "save the array with numpy.save";
const AS_ROARING: &str =
    "save the bitmap of one data file in the portable form, as a .roaring file";
const AS_BED: &str = "convert it to BED";

/// Where the magic number stands, its bytes, the endings of which it needs one if it is too short
/// to tell alone, the format and the way out.
#[rustfmt::skip]
const FORMATS: &[(usize, &[u8], &str, &str, &str)] = &[
    (0, b"ARROW1", "", "an Arrow (Feather) file", AS_TABLE),
    (0, b"FEA1", "", "a Feather file, of Arrow", AS_TABLE),
    (0, b"\xff\xff\xff\xff", "arrow arrows ipc feather", "an Arrow stream", AS_TABLE),
    (6, b"\0\0\x10\0\0\0\0\0\x0a\0\x0c\0\x06\0", "", "an Arrow stream", AS_TABLE),
    (0, b"Obj\x01", "", "an Avro file", AS_TABLE),
    (0, b"ORC", "orc", "an ORC file", AS_TABLE),
    (0, b"PFA1", "", "a Puffin file of Iceberg, which holds deletion vectors", AS_ROARING),
    (0, b"PARE", "parquet encrypted", "encrypted Parquet", "save the column without encryption"),
    (0, b"SQLite format 3\0", "", "an SQLite database", "pipe the column in: sqlite3 FILE 'select ...' | spider-index build - OUTPUT"),
    (8, b"DUCK", "", "a DuckDB database", AS_TABLE),
    (0, b"\xd0\xcf\x11\xe0", "", "an old Excel or Office file", "save the sheet as CSV"),
    (0, b"\x89HDF", "", "an HDF5 file", AS_ARRAY),
    (0, b"CDF\x01", "", "a netCDF file", AS_ARRAY),
    (0, b"CDF\x02", "", "a netCDF file", AS_ARRAY),
    (0, b"MATLAB ", "", "a MATLAB file", AS_ARRAY),
    (0, b"\x89PNG", "", "a PNG image", AS_ARRAY),
    (0, b"X\n\0\0\0", "", "an RDS file of R", AS_TABLE),
    (0, b"RDX2\n", "", "an RData file", AS_TABLE),
    (0, b"RDX3\n", "", "an RData file", AS_TABLE),
    (0, b"\x80", "pkl pickle p", "a Python pickle", AS_ARRAY),
    (257, b"ustar", "", "a tar archive", "pipe one member in: tar -xOf FILE MEMBER | spider-index build - OUTPUT"),
    (0, b"7z\xbc\xaf", "", "a 7z archive", "unpack the one file that you want"),
    (0, b"\x04\x22\x4d\x18", "", "compressed with lz4", "pipe it in: lz4 -dc FILE | spider-index build - OUTPUT"),
    (0, b"\x02\x21\x4c\x18", "", "compressed with lz4", "pipe it in: lz4 -dc FILE | spider-index build - OUTPUT"),
    (0, b"BAM\x01", "", "a BAM file", "convert it with bedtools bamtobed"),
    (0, b"CRAM", "", "a CRAM file", AS_BED),
    (0, b"BCF\x02", "", "a BCF file", "pipe it in: bcftools view FILE | spider-index build - OUTPUT"),
    (0, b"\xeb\xf2\x89\x87", "", "a bigBed file", AS_BED),
    (0, b"\x26\xfc\x8f\x88", "", "a bigWig file", AS_BED),
    (0, b"\x43\x27\x41\x1a", "", "a 2bit file", "convert it with twoBitToFa"),
    (0, b"\x6c\x1b", "bed", "PLINK's binary .bed, which holds genotypes and not intervals", "export what you want as text"),
];

/// Whether `head` starts as a pickle does: a protocol, and then a frame or the class of an array.
fn is_pickle(head: &[u8]) -> bool {
    match head {
        [0x80, 4 | 5, 0x95, _, _, _, _, 0, 0, 0, 0, ..] | [0x80, 2 | 3, b']', b'q', 0, ..] => true,
        [0x80, 2 | 3, b'c', class @ ..] => {
            class.starts_with(b"numpy") || class.starts_with(b"pandas")
        }
        _ => false,
    }
}

/// Whether `head` has the magic number of a deletion vector: bare, or after its length, or after
/// the version of Delta's file too. There are two, and writers differ in the order of their bytes.
fn is_deletion_vector(head: &[u8]) -> bool {
    let mut words = [0, 4, 5].into_iter().filter_map(|at| head.get(at..)?.first_chunk());
    words.any(|word| {
        matches!(word, [0xd0 | 0xd1, 0xd3, 0x39, 0x64] | [0x64, 0x39, 0xd3, 0xd0 | 0xd1])
    })
}

/// What a binary file is whose name ends in `ending`, and the way out, if we know.
pub fn name(head: &[u8], ending: &str) -> Option<String> {
    let known = FORMATS.iter().find(|(at, magic, endings, ..)| {
        head.get(*at..).is_some_and(|rest| rest.starts_with(magic))
            && (endings.is_empty() || endings.split(' ').any(|one| one == ending))
    });
    let (what, way_out) = match known {
        Some(&(.., what, way_out)) => (what, way_out),
        None if is_pickle(head) => ("a Python pickle", AS_ARRAY),
        None if is_deletion_vector(head) => ("a deletion vector of Delta or Iceberg", AS_ROARING),
        None => return None,
    };
    Some(format!("this is {what}; {way_out}"))
}
