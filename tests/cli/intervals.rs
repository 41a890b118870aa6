//! Pairs of start and end.

use crate::support::*;

const FLAG: &str = "--format intervals";

#[test]
fn intervals_are_read_however_they_are_saved() {
    for text in [
        "3 6\n100 200\n",
        "100,200\r\n3,5\r\n5,6\r\n3,4",
        "\u{feff}start;end\n3,0;6,0\n1e2;200.0\n;\n",
        "Peaks of March\n\n# so\nfrom\tto\tlabel\n3\t6\tfirst, small\n100\t200\tlast # so\n",
        ",start,end,score\n0,3,6,7\n1,100,200,9\n",
        "\"start\" \"end\"\n\"1\" 3 6\n\"2\" 100 200\n",
        "   start  end\n0      3    6\n1    100  200\n",
        " start | end\n-------+-----\n     3 |   6\n   100 | 200\n(2 rows)\n",
        "end,start\n6,3\n200,100\n",
        "[[3, 6], [100,200]]",
        "array([[  3,   6],\n       [100, 200]])",
        "[(100, 200), (3, 6)]\n",
    ] {
        build("a.csv", text, FLAG).holds("200:3-6,100-200");
    }
    build("a", npy("<i8", "2, 2", &words(&[100, 200, 3, 6])), FLAG).holds("200:3-6,100-200");
    build("a", "1 1\n4 6\n", "--format intervals --one-based --len 9").holds("9:0-1,3-6");
    build("a", "0,1\n3,6\n", "--format intervals --header").holds("6:3-6");
    build("a", "", FLAG).holds("0:");
    build("a", "start,end\n", FLAG).holds("0:");
    build("a", "3 6\n9 9\n", FLAG).holds("9:3-6").ends(0, "length zero, the first on line 2");
}

#[test]
fn what_is_not_an_interval_is_an_error_with_its_line() {
    for (text, message) in [
        ("3 6\n9 8\n", "line 2: the start is past the end"),
        ("3 6\n9\n", "line 2: '9' is not a start and an end"),
        ("3 x\n7 9\n", "line 1: 'x' is not a number"),
        ("NA,6\n7,9\n", "line 1: 'NA'"),
        (",6\n7,9\n", "line 1: an empty cell"),
        ("-1 6\n", "line 1: '-1' is negative"),
        ("1,000\t2,000\n", "thousands"),
        ("1\t100\t200\n", "--format bed"),
        ("chrom,start,end\n1,3,6\n", "--format bed"),
        ("chr1\t3\t6\nchr1\t7\t9\n", "--format bed"),
        ("start,length\n3,6\n", "a start but no end"),
        ("3,6\n#DIV/0!,9\n", "line 2: '#DIV/0!'"),
        ("start,end\n0,3,6\n", "more than two numbers"),
        ("3 6\nstart end\n7 9\n", "line 2"),
        ("0 281474976710657\n", "limit of 2^48"),
        ("[3, 6, 7, 9]", "each pair"),
        ("[[3, 6], [7]]", "has no end"),
        ("only words\nare here\n", "line 1"),
    ] {
        build("a", text, FLAG).fails(message);
    }
    build("a", "0 5\n", "--format intervals --one-based").fails("line 1: there is no position 0");
    build("a", "0 5\n", "--format intervals --len 4").fails("--len 5");
    build("a", npy("<i8", "4,", &words(&[1, 2, 3, 4])), FLAG).fails("(n, 2)");
    build("a", npy("<i8", "2, 2", &words(&[1, 2, 3, 4])), "--format positions").fails(FLAG);
}

#[test]
fn many_intervals_in_any_order_give_the_same_index() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut pairs: Vec<_> = (0..60_000)
        .map(|_| rng.usize(..3_000_000))
        .map(|start| (start, start + start % 41))
        .collect();
    let mut expected = vec![false; pairs.iter().map(|pair| pair.1).max().unwrap()];
    pairs.iter().for_each(|&(start, end)| expected[start..end].fill(true));
    for order in 0..3 {
        let text = lines(pairs.iter().map(|(start, end)| format!("{start}\t{end}")));
        build_piped(text, "--format intervals --layout interleaved").gives(&expected);
        pairs.sort_unstable();
        pairs.rotate_left(order * 20_000);
    }
}
