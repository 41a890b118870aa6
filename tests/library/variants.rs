//! The table of variants that every test of answers runs through.

use spider_index::{
    BuildOptions, Builder, IndexView, Kernel, Layout, OpenOptions, Output, SpiderIndex,
};

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub layout: Layout,
    pub levels: u8,
    pub select0: bool,
    /// For a sidecar, the bit at which its bits start.
    pub sidecar: Option<u64>,
}

pub const COMPRESSED: [Variant; 2] = [
    Variant { layout: Layout::Sparse, levels: 0, select0: false, sidecar: None },
    Variant { layout: Layout::Runs, levels: 0, select0: false, sidecar: None },
];

pub fn all_variants() -> Vec<Variant> {
    [&variants()[..], &COMPRESSED].concat()
}

/// The dense ones.
pub fn variants() -> Vec<Variant> {
    let forms = [
        (Layout::Interleaved, None),
        (Layout::Plain, None),
        (Layout::Plain, Some(24)),
        (Layout::Plain, Some(13)),
    ];
    let mut all = Vec::new();
    for (layout, sidecar) in forms {
        for (levels, select0) in [(1, false), (1, true), (2, false), (2, true)] {
            all.push(Variant { layout, levels, select0, sidecar });
        }
    }
    all
}

impl Variant {
    pub fn options(&self) -> BuildOptions {
        let options = BuildOptions::new().layout(self.layout).select0(self.select0);
        if self.levels == 0 { options } else { options.select_levels(self.levels) }
    }

    pub fn build(&self, bits: &[bool]) -> SpiderIndex {
        self.build_to(Output::memory(), bits)
    }

    pub fn build_to(&self, output: Output, bits: &[bool]) -> SpiderIndex {
        // Ones all around the bits show up any read outside them.
        let offset = self.sidecar.unwrap_or(3);
        let bytes = pack(&[&vec![true; offset as usize], bits].concat());
        self.build_packed(output, bytes, offset, bits.len() as u64)
    }

    pub fn build_packed(
        &self,
        output: Output,
        bytes: Vec<u8>,
        offset: u64,
        len: u64,
    ) -> SpiderIndex {
        if self.sidecar.is_some() {
            let built = Builder::sidecar(&bytes, offset..offset + len, output, self.options());
            let sidecar = built.unwrap().into_bytes().unwrap();
            return OpenOptions::new().bits(bytes).from_bytes(sidecar).unwrap();
        }
        let mut builder = Builder::new(output, self.options()).unwrap();
        builder.push_bits(&bytes, offset..offset + len).unwrap();
        builder.finish().unwrap().into_index().unwrap()
    }
}

/// Packs bits, and fills the rest of the last byte with ones.
pub fn pack(bits: &[bool]) -> Vec<u8> {
    let byte = |bits: &[bool]| bits.iter().rev().fold(0xff, |byte, &bit| byte << 1 | u8::from(bit));
    bits.chunks(8).map(byte).collect()
}

pub fn on_each_kernel(index: &SpiderIndex) -> impl Iterator<Item = IndexView<'_>> {
    let available = Kernel::ALL.iter().filter(|kernel| kernel.is_available());
    available.map(|&kernel| index.view().with_kernel(kernel).unwrap())
}
