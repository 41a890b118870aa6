//! The commands on the sparse and runs layouts, whose cost follows the ones and not the length.

use roaring::RoaringTreemap;
use spider_index::Output;

use crate::query::oracle;
use crate::support::*;

const COMPRESSED: [&str; 2] = ["sparse", "runs"];

#[test]
fn every_query_and_export_is_as_on_dense_bits() {
    let runs = (0..1_200_000).map(|at| at % 70_000 < 9000 || at % 1013 == 0).collect();
    let (short, long) = (random_bits(3000), [random_bits(3000), runs].concat());
    for layout in COMPRESSED {
        let folder = Folder::with_index("dense", &long);
        folder.write("short", index_in(layout, &short));
        folder.write("long", index_in(layout, &long));
        for (op, first, answers) in oracle(&short) {
            let run =
                folder.pipe(&format!("query short {op}"), lines(first..first + answers.len()));
            assert!(run.ok().text() == lines(answers), "{op} on {layout}");
        }
        for format in ["raw", "text", "positions", "npy", "intervals", "roaring"] {
            let export =
                |name| folder.run(&format!("export {name} - --format {format}")).ok().stdout;
            assert!(export("long") == export("dense"), "{format} from {layout}");
        }
    }
}

#[test]
fn a_thousand_positions_in_the_longest_index_cost_next_to_nothing() {
    const LEN: u64 = 1 << 48;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut ones: Vec<_> = (0..997).map(|_| rng.u64(..LEN)).chain([0, 1 << 32, LEN - 1]).collect();
    ones.sort_unstable();
    for layout in COMPRESSED {
        let folder = Folder::new();
        let index = index_by(layout, Output::memory(), |all| all.push_positions(&ones).unwrap());
        folder.write("a", index);
        let info = &folder.run("info a --json").ok().json()[0];
        assert!(info["layout"] == layout && info["len"] == LEN && info["ones"] == 1000);
        let shown = folder.run("info a").ok();
        assert!(shown.text().contains(&format!("  layout   {layout}\n")), "{}", shown.text());
        assert!(shown.text().contains("bits a one") && !shown.text().contains("overhead"));
        folder.run("verify a").ok();

        assert!(folder.run("export a - --format positions").ok().text() == lines(&ones));
        let pairs = lines(ones.iter().map(|one| format!("{one}\t{}", one + 1)));
        assert!(folder.run("export a - --format intervals").ok().text() == pairs);
        let roaring = folder.run("export a - --format roaring").ok().stdout;
        assert!(RoaringTreemap::deserialize_from(&roaring[..]).unwrap().iter().eq(ones.clone()));
        folder.run("export a out").fails("disk space");

        folder.run("combine not a zeros").ok();
        folder.run("combine xor a zeros all").ok();
        assert_eq!(
            folder.run("export all - --format intervals").ok().text(),
            format!("0\t{LEN}\n")
        );
        for layout in ["interleaved", "sparse"] {
            folder.run(&format!("combine not a out --layout {layout}")).fails("disk space");
        }
        assert_eq!(folder.names(), ["a", "all", "zeros"]);
    }
}

#[test]
fn bench_times_them_and_has_no_blocks_to_count() {
    for layout in COMPRESSED {
        let folder = Folder::new();
        folder.write("a", index_in(layout, &random_bits(5000)));
        let report = &folder.run("bench a --json").ok().json()[0];
        assert!(report["select1_batch_ns"].as_f64() > Some(0.0) && report["layout"] == layout);
        assert!(report.get("wrong_blocks_per_select").unwrap().is_null());
    }
}
