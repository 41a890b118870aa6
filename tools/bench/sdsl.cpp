// sdsl behind the C interface that src/foreign.rs loads. The loops mirror src/loops.rs, and are
// here so that sdsl's queries can inline into them.

#include <cstdint>
#include <cstring>
#include <fstream>
#include <sdsl/bit_vectors.hpp>

namespace {

enum Op : uint8_t { Rank1, Select1 };
enum Mode : uint8_t { Loop, Batch, Chain };

struct Subject {
    sdsl::bit_vector bits;
    sdsl::rank_support_v<1> rank_v;
    sdsl::rank_support_v5<1> rank_v5;
    sdsl::select_support_mcl<1> select_mcl;
    // Which one of the three is built.
    uint8_t kind = 0;

    template <class Visit> void visit(Visit visit) {
        if (kind == 0) visit(rank_v);
        if (kind == 1) visit(rank_v5);
        if (kind == 2) visit(select_mcl);
    }
};

template <class Query>
void run(Mode mode, const uint64_t *queries, uint64_t *answers, size_t count, Query query) {
    if (mode != Chain) {
        for (size_t at = 0; at < count; at++) answers[at] = query(queries[at]);
        return;
    }
    uint64_t zero = 0, last = 0;
    asm volatile("" : "+r"(zero));
    for (size_t at = 0; at < count; at++) answers[at] = last = query(queries[at] | (last & zero));
}

}  // namespace

extern "C" {

Subject *subject_build(uint8_t kind, const uint64_t *words, uint64_t len) {
    auto *subject = new Subject;
    subject->kind = kind;
    subject->bits = sdsl::bit_vector(len);
    std::memcpy(subject->bits.data(), words, len / 8);
    subject->visit([&](auto &support) { sdsl::util::init_support(support, &subject->bits); });
    return subject;
}

uint64_t subject_bytes(Subject *subject) {
    uint64_t bytes = sdsl::size_in_bytes(subject->bits);
    subject->visit([&](auto &support) { bytes += sdsl::size_in_bytes(support); });
    return bytes;
}

void subject_save(Subject *subject, const char *path) {
    std::ofstream file(path, std::ios::binary);
    file.put(static_cast<char>(subject->kind));
    subject->bits.serialize(file);
    subject->visit([&](auto &support) { support.serialize(file); });
}

Subject *subject_open(const char *path) {
    std::ifstream file(path, std::ios::binary);
    auto *subject = new Subject;
    subject->kind = static_cast<uint8_t>(file.get());
    subject->bits.load(file);
    subject->visit([&](auto &support) { support.load(file, &subject->bits); });
    return subject;
}

// The qualified calls skip the virtual dispatch.
void subject_run(Subject *s, Op op, Mode mode, const uint64_t *queries, uint64_t *answers, size_t count) {
    if (op == Select1) {
        run(mode, queries, answers, count, [s](uint64_t k) { return s->select_mcl.select_support_mcl::select(k + 1); });
    } else if (s->kind == 0) {
        run(mode, queries, answers, count, [s](uint64_t i) { return s->rank_v.rank_support_v::rank(i); });
    } else {
        run(mode, queries, answers, count, [s](uint64_t i) { return s->rank_v5.rank_support_v5::rank(i); });
    }
}

void subject_close(Subject *subject) { delete subject; }
}
