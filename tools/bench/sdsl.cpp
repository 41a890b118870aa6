// sdsl behind the C interface that src/foreign.rs loads. The calls and the loops mirror
// src/calls.rs, and are here so that sdsl's queries can inline into them.

#include <cstdint>
#include <cstring>
#include <fstream>
#include <sdsl/bit_vectors.hpp>
#include <sdsl/suffix_arrays.hpp>
#include <sdsl/wavelet_trees.hpp>

using namespace sdsl;

enum Op : uint8_t { Rank, Select, Next, Get, Count, Locate, Extract };
enum Mode : uint8_t { Loop, Batch, Chain };
struct Call { Op op; Mode mode; uint32_t size; };
const size_t PATTERN_WORDS = 8;

struct Task {
    Call call;
    const uint64_t *queries;
    uint64_t *answers;
    size_t count;

    template <class Query> void each(Query query) const {
        const Task task = *this;  // A local copy, which no answer can overwrite.
        if (call.mode != Chain) {
            for (size_t at = 0; at < task.count; at++) task.answers[at] = query(task.queries[at], at);
            return;
        }
        uint64_t zero = 0, last = 0;
        asm volatile("" : "+r"(zero));
        for (size_t at = 0; at < task.count; at++)
            task.answers[at] = last = query(task.queries[at] | (last & zero), at);
    }
};

struct Subject {
    virtual ~Subject() {}
    virtual void build(const uint8_t *input, size_t len) = 0;
    virtual uint64_t save(std::ostream &file) const = 0;
    virtual void load(std::istream &file) = 0;
    virtual void run(Task task) const = 0;
};

template <class Support> struct Dense : Subject {
    bit_vector bits;
    Support support;

    void build(const uint8_t *input, size_t len) override {
        bits = bit_vector(8 * len);
        std::memcpy(bits.data(), input, len);
        util::init_support(support, &bits);
    }
    uint64_t save(std::ostream &file) const override {
        uint64_t bytes = bits.serialize(file);
        return bytes + support.serialize(file);
    }
    void load(std::istream &file) override { bits.load(file), support.load(file, &bits); }
    // The qualified calls skip the virtual dispatch.
    void run(Task task) const override {
        if constexpr (std::is_base_of_v<rank_support, Support>)
            task.each([this](uint64_t i, size_t) { return support.Support::rank(i); });
        else
            task.each([this](uint64_t k, size_t) { return support.Support::select(k + 1); });
    }
};

template <class Structure> struct Whole : Subject {
    Structure structure;

    uint64_t save(std::ostream &file) const override { return structure.serialize(file); }
    void load(std::istream &file) override { structure.load(file); }
};

struct Sparse : Whole<sd_vector<>> {
    void build(const uint8_t *input, size_t len) override {
        const auto *ones = reinterpret_cast<const uint64_t *>(input);
        sd_vector_builder builder(ones[len / 8 - 1] + 1, len / 8);
        for (size_t at = 0; at < len / 8; at++) builder.set(ones[at]);
        structure = sd_vector<>(builder);
    }
    void run(Task task) const override {
        const sd_vector<>::rank_1_type rank(&structure);
        const sd_vector<>::select_1_type select(&structure);
        if (task.call.op == Rank) task.each([&](uint64_t i, size_t) { return rank(i); });
        if (task.call.op == Next) task.each([&](uint64_t i, size_t) { return select(rank(i) + 1); });
        if (task.call.op == Select) task.each([&](uint64_t k, size_t) { return select(k + 1); });
    }
};

template <class Code> struct Matrix : Whole<wm_int<>> {
    void build(const uint8_t *input, size_t len) override {
        const auto *codes = reinterpret_cast<const Code *>(input), *end = codes + len / sizeof(Code);
        int_vector<> sequence(end - codes, 0, bits::hi(*std::max_element(codes, end)) + 1);
        std::copy(codes, end, sequence.begin());
        construct_im(structure, sequence);
    }
    void run(Task task) const override {
        const uint64_t *numbers = task.queries + task.count;
        if (task.call.op == Get) task.each([&](uint64_t, size_t at) { return structure[numbers[at]]; });
        if (task.call.op == Rank)
            task.each([&](uint64_t code, size_t at) { return structure.rank(numbers[at], code); });
        if (task.call.op == Select)
            task.each([&](uint64_t code, size_t at) { return structure.select(numbers[at] + 1, code); });
    }
};

// No search uses select, so the plain tree spends no room on it.
using PlainTree = wt_huff<bit_vector, rank_support_v<>, select_support_scan<1>, select_support_scan<0>>;

template <class Tree> struct FmIndex : Whole<csa_wt<Tree, 32, 64>> {
    void build(const uint8_t *input, size_t len) override {
        construct_im(this->structure, std::string(input, input + len), 1);
    }
    void run(Task task) const override {
        const auto &index = this->structure;
        if (task.call.op == Extract)
            return task.each([&](uint64_t start, size_t) {
                uint64_t hash = 1;
                for (uint8_t byte : extract(index, start, start + task.call.size - 1))
                    hash = hash * 0x9e3779b97f4a7c15 + byte;
                return hash;
            });
        task.each([&](uint64_t, size_t at) {
            const uint64_t *words = task.queries + PATTERN_WORDS * at;
            const auto *pattern = reinterpret_cast<const uint8_t *>(words + 1);
            uint64_t first = 0, last = 0, sum = 0;
            uint64_t hits = backward_search(index, 0, index.size() - 1, pattern, pattern + words[0], first, last);
            if (task.call.op == Count) return hits;
            // This is the loop of sdsl's locate, which has no limit.
            for (uint64_t nth = 0; nth < hits && nth < task.call.size; nth++) sum += index[first + nth];
            return sum;
        });
    }
};

static Subject *create(const std::string &kind) {
    if (kind == "rank_support_v") return new Dense<rank_support_v<1>>;
    if (kind == "rank_support_v5") return new Dense<rank_support_v5<1>>;
    if (kind == "select_support_mcl") return new Dense<select_support_mcl<1>>;
    if (kind == "sd_vector") return new Sparse;
    if (kind == "u8") return new Matrix<uint8_t>;
    if (kind == "u32") return new Matrix<uint32_t>;
    if (kind == "plain") return new FmIndex<PlainTree>;
    if (kind == "rrr") return new FmIndex<wt_huff<rrr_vector<127>>>;
    throw std::invalid_argument(kind);
}

extern "C" {

Subject *subject_build(const char *kind, const uint8_t *input, size_t len) {
    Subject *subject = create(kind);
    subject->build(input, len);
    return subject;
}

uint64_t subject_bytes(const Subject *subject) {
    nullstream nowhere;
    return subject->save(nowhere);
}

void subject_save(const Subject *subject, const char *path) {
    std::ofstream file(path, std::ios::binary);
    subject->save(file);
}

Subject *subject_open(const char *kind, const char *path, bool) {
    std::ifstream file(path, std::ios::binary);
    Subject *subject = create(kind);
    subject->load(file);
    return subject;
}

void subject_run(const Subject *subject, Call call, const uint64_t *queries, size_t, uint64_t *answers,
                 size_t count) {
    subject->run({call, queries, answers, count});
}

void subject_close(Subject *subject) { delete subject; }
}
