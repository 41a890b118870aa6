//! Set operations on indexes in the `auto` layout.

use spider_index::{BuildOptions, Builder, Expression, Kernel, OpenOptions, Output, SpiderIndex};

use crate::calls::{Call, Mode, Op, digest, sets_in};

pub fn build(collection: &[u32], kernel: Kernel) -> Vec<SpiderIndex> {
    let index = |set: &[u32]| {
        let options = BuildOptions::new().auto_layout().kernel(kernel);
        let mut builder = Builder::new(Output::memory(), options).unwrap();
        for piece in set.chunks(4096) {
            builder.push_positions(&Vec::from_iter(piece.iter().map(|&at| at.into()))).unwrap();
        }
        builder.push_run(false, u64::from(collection[0]) - builder.len()).unwrap();
        let bytes = builder.finish().unwrap().into_bytes().unwrap();
        OpenOptions::new().kernel(kernel).from_bytes(bytes).unwrap()
    };
    sets_in(collection).map(index).collect()
}

pub fn run(indexes: &[SpiderIndex], call: Call, queries: &[u64], answers: &mut [u64]) {
    let options = BuildOptions::new().auto_layout().kernel(indexes[0].kernel());
    for (operands, answer) in queries.chunks(queries.len() / answers.len()).zip(answers) {
        let set = |nth: usize| Expression::from(indexes[operands[nth] as usize].view());
        let expression = match call.op {
            Op::And => set(0) & set(1),
            Op::Or => set(0) | set(1),
            Op::Xor => set(0) ^ set(1),
            Op::Minus => set(0) - set(1),
            Op::Union => Expression::union((0..operands.len()).map(set)),
            Op::Predicate => ((set(0) | set(1) | set(2)) & set(3)) - set(4),
            _ => unreachable!("sets have no {call:?}"),
        };
        let built = || {
            let built = expression.build(Output::memory(), options);
            built.unwrap().into_index().unwrap()
        };
        *answer = match call.mode {
            Mode::Count => expression.count_ones(),
            Mode::Build => built().count_ones(),
            _ => digest(built().iter_ones(..)),
        };
    }
}
