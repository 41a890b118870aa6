"""`TextIndex` against a naive scan."""

import gzip
import pickle
import random
import signal

import numpy as np
import pyarrow as pa
import pytest

import spider_index
from spider_index import TextIndex

RANDOM = random.Random(1)
DOCUMENTS = [bytes(RANDOM.choices(b"ab\0\n\xff", k=size)) for size in (3000, 0, 1, 700)]
PATTERNS = [bytes(RANDOM.choices(b"ab\0\xff", k=RANDOM.randint(1, 6))) for _ in range(200)]


def scan(pattern):
    return [
        (number, offset)
        for number, document in enumerate(DOCUMENTS)
        for offset in range(len(document))
        if document.startswith(pattern, offset)
    ]


@pytest.mark.parametrize("threads", [1, 3])
def test_every_answer_is_that_of_a_scan(threads):
    text = TextIndex.build(iter(DOCUMENTS), sample=4, shard_size=1000, threads=threads)
    text.verify()
    hits = [scan(pattern) for pattern in PATTERNS]
    assert text.count(PATTERNS, threads=threads).tolist() == [len(found) for found in hits]
    rows = [(nth, *hit) for nth, found in enumerate(hits) for hit in found]
    assert text.locate(PATTERNS, threads=threads).tolist() == rows
    few = text.locate(PATTERNS, limit=40, threads=threads)
    assert set(few.tolist()) <= set(rows) and len(few) == sum(min(len(found), 40) for found in hits)
    assert text.count("ab") == len(scan(b"ab")) and text.locate(b"ab").tolist() == scan(b"ab")
    assert [text.extract(number) for number in range(text.document_count)] == DOCUMENTS
    assert (len(text), text.extract("3", 5, 50)) == (3701, DOCUMENTS[3][5:50])
    assert text.matching_lines("abab") == [
        (number, nth, line)
        for number, document in enumerate(DOCUMENTS)
        for nth, line in enumerate(document.split(b"\n"))
        if b"abab" in line
    ]


def test_documents_and_patterns_come_in_many_forms():
    texts = ["grüß", "süß"]
    for documents in (
        texts,
        pa.array(texts),
        np.array(texts),
        dict(enumerate(texts)),
        zip("01", texts, strict=True),
    ):
        text = TextIndex.build(documents)
        assert text.locate("üß")["offset"].tolist() == [2, 1] and text.document_name(1) == "1"
    for patterns in (("üß", b"g"), np.array(["üß", "g"]), pa.array(["üß", "g"]), iter(["üß", "g"])):
        assert text.count(patterns).tolist() == [2, 1]
    assert bytearray(b"gr") in text and "x" not in text
    assert text.count([]).size == text.locate([]).size == text.locate("x").size == 0
    odd = TextIndex.build({b"\xff": b"x"})
    assert odd.find_document(odd.document_name(0)) == 0


def test_a_genome_is_read_from_its_file_and_pickles_as_a_path(tmp_path):
    (tmp_path / "genome.fa.gz").write_bytes(
        gzip.compress(b">chr1 first\ngatTAC\nAATC\n>chr2\nNN\n")
    )
    TextIndex.build(tmp_path / "genome.fa.gz", tmp_path / "index")
    genome = pickle.loads(pickle.dumps(TextIndex.open(tmp_path / "index")))
    assert genome.is_dna and genome.extract("chr1", 2, 8) == b"TTACAA"
    assert genome.locate(["gat"], both_strands=True).tolist() == [(0, 0, 0, 1), (0, 0, 7, -1)]
    assert genome.count("GAT", both_strands=True) == 2
    for open_as in (spider_index.open, spider_index.open_all, spider_index.IndexFile):
        with pytest.raises(ValueError, match="this is a.* text index"):
            open_as(tmp_path / "index")


def test_mistakes_say_what_to_do(tmp_path):
    text = TextIndex.build(["abc"])
    (tmp_path / "a.jsonl").write_text('{"body": "x"}')
    (tmp_path / "b.jsonl").write_text("precious")
    for exception, words, mistake in [
        (ValueError, "pattern 1 is empty", lambda: text.count(["a", ""])),
        (ValueError, "pattern 0 is empty", lambda: text.locate("")),
        (TypeError, "expected str or bytes", lambda: text.count([1])),
        (ValueError, "leave out both_strands=True", lambda: text.count("a", both_strands=True)),
        (IndexError, "has 3 bytes", lambda: text.extract(0, 1, 4)),
        (IndexError, "document 1", lambda: text.extract(1)),
        (KeyError, "other", lambda: text.extract("other")),
        (TypeError, "document 1 is NoneType", lambda: TextIndex.build(["a", None])),
        (FileNotFoundError, "put it in a list", lambda: TextIndex.build("some text")),
        (ValueError, "only 'body'.*column=NAME", lambda: TextIndex.build(tmp_path / "a.jsonl")),
        (
            ValueError,
            "would be lost",
            lambda: TextIndex.build(tmp_path / "a.jsonl", tmp_path / "b.jsonl"),
        ),
    ]:
        with pytest.raises(exception, match=words):
            mistake()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer")
def test_a_signal_stops_a_build_and_the_old_index_stays(tmp_path):
    TextIndex.build(["old"], tmp_path / "index")
    documents = [RANDOM.randbytes(1 << 20) * 200]
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.1)
            TextIndex.build(documents, tmp_path / "index", shard_size=1 << 20)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert [path.name for path in tmp_path.iterdir()] == ["index"]
    assert TextIndex.open(tmp_path / "index").extract(0) == b"old"


def test_only_an_index_is_replaced_and_a_file_is_no_list_of_patterns(tmp_path):
    log = tmp_path / "app.log.1"
    log.write_text("precious\n")
    with pytest.raises(ValueError, match="not an index.*force=True"):
        TextIndex.build(["precious"], log)
    with log.open() as lines, pytest.raises(TypeError, match="file="):
        TextIndex.build(["precious"]).count(lines)
    assert log.read_text() == "precious\n"
    assert TextIndex.build(["aa"], log, force=True).count("a") == 2


def test_documents_and_patterns_come_from_files(tmp_path):
    paths = [tmp_path / "b.fa", tmp_path / "a.fa.gz"]
    paths[0].write_text(">one\nGATTACA\n")
    paths[1].write_bytes(gzip.compress(b">two\nTTAC\n"))
    TextIndex.build(file=map(str, paths)).save(tmp_path / "index")
    text = TextIndex.open(tmp_path / "index")
    assert [*text.document_names(), text.extract(1)] == ["one", "two", b"TTAC"]

    # There are more reads than a batch holds.
    reads = tmp_path / "reads.fq.gz"
    records = b"@a\nCCC\n+\nIII\n" * 70_000 + b"@b\n\n+\n\n@c\ntac\n+\nIII\n"
    reads.write_bytes(gzip.compress(records))
    with pytest.warns(UserWarning, match="reads.fq.gz: no bases"):
        assert text.count(file=reads).tolist() == [0] * 70_001 + [2]
        assert text.locate(file=reads).tolist() == [(70_001, 0, 3), (70_001, 1, 1)]
        assert text.matching_lines(file=reads) == [(0, 0, b"GATTACA"), (1, 0, b"TTAC")]
    assert text.locate(["CCC"] * 70_000 + ["GAT"]).tolist() == [(70_000, 0, 0)]
    for exception, words, mistake in [
        (TypeError, "paths as `file=`", lambda: TextIndex.build(paths)),
        (TypeError, "path=", lambda: TextIndex.build("out.spdr", file=paths)),
        (ValueError, "both the input", lambda: TextIndex.build(file=paths, path=paths[0])),
        (ValueError, "no documents", lambda: TextIndex.build(file=[])),
        (TypeError, "either", lambda: text.count("A", file=reads)),
        (FileNotFoundError, "missing", lambda: text.count(file=tmp_path / "missing")),
    ]:
        with pytest.raises(exception, match=words):
            mistake()


def test_lines_are_extracted_by_their_numbers():
    lines = [b"one\n", b"\n", b"three\r\n", b"four"]
    text = TextIndex.build(["x\n", b"".join(lines)], shard_size=4)
    for end in range(5):
        for start in range(end + 1):
            assert text.extract(1, start, end, lines=True) == b"".join(lines[start:end])
    with pytest.raises(IndexError, match="has 4 lines"):
        text.extract(1, 0, 5, lines=True)
