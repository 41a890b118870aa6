//! The real NumPy on the other side of `.npy` files.

use crate::support::*;

fn python(folder: &Folder, script: &str) -> Run {
    folder.write("script.py", format!("import numpy as np\n{script}"));
    folder.shell("python3 script.py").ok()
}

#[test]
#[ignore = "needs python3 with numpy"]
fn numpy_reads_every_export() {
    let expected = random_bits(10_003);
    let folder = Folder::with_index("a", &expected);
    for flags in ["b.npy --format npy", "b.bin --bit-order msb", "b.txt --format positions"] {
        folder.run(&format!("export a {flags}")).ok();
    }
    let script = "
bits = np.load('b.npy')
assert bits.dtype == bool and bits.ndim == 1
assert np.array_equal(np.load('b.npy', mmap_mode='r'), bits)
assert np.array_equal(np.fromfile('b.bin', np.uint8), np.packbits(bits))
assert np.array_equal(np.loadtxt('b.txt'), np.flatnonzero(bits))
print(''.join(str(int(bit)) for bit in bits))";
    assert_eq!(python(&folder, script).text().trim(), spell(&expected));
}

#[test]
#[ignore = "needs python3 with numpy"]
fn every_number_type_and_header_version_that_numpy_writes_is_read() {
    let (folder, expected) = (Folder::new(), random_bits(60));
    folder.write("bits", pack(&expected));
    let script = "
bits = np.unpackbits(np.fromfile('bits', np.uint8), count=60, bitorder='little').reshape(3, 4, 5)
for number, code in enumerate('?bBhHiIqQefdgFD'):
    for name, order in ('little', '<'), ('big', '>'):
        array = np.where(bits, 1.0, -0.0).astype(np.dtype(code).newbyteorder(order))
        with open(f'{number}-{name}.npy', 'wb') as file:
            np.lib.format.write_array(file, array, version=(1 + number % 3, 0))
            print(file.name)";
    let run = python(&folder, script);
    assert_eq!(run.text().lines().count(), 30);
    for name in run.text().lines() {
        folder.run(&format!("build {name} -")).gives(&expected);
    }
}
