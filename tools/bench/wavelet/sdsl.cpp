// sdsl behind the C interface of src/sdsl.rs. The loops are here so that its queries inline.

#include <sdsl/suffix_arrays.hpp>
#include <sdsl/wavelet_trees.hpp>

using namespace sdsl;

using Matrix = wm_int<>;
// The fastest to count with: plain bits, and no room spent on select or on samples.
using Tree = wt_huff<bit_vector, rank_support_v<>, select_support_scan<1>, select_support_scan<0>>;
using FmIndex = csa_wt<Tree, 1 << 20, 1 << 20>;

enum Op : uint8_t { Get, Rank, Select };

extern "C" {

// The sequence is `codes`, repeated to `len`.
bool matrix_build(const uint32_t *codes, size_t period, size_t len, uint8_t width, const char *path) {
    int_vector<> sequence(len, 0, width);
    for (size_t at = 0; at < len; at++) sequence[at] = codes[at % period];
    Matrix matrix;
    construct_im(matrix, sequence);
    return store_to_file(matrix, path);
}

Matrix *matrix_load(const char *path) {
    auto matrix = std::make_unique<Matrix>();
    return load_from_file(*matrix, path) ? matrix.release() : nullptr;
}

void matrix_run(const Matrix *matrix, Op op, const uint64_t *codes, const uint64_t *numbers,
                uint64_t *answers, size_t count) {
    if (op == Get) for (size_t at = 0; at < count; at++) answers[at] = (*matrix)[numbers[at]];
    if (op == Rank) for (size_t at = 0; at < count; at++) answers[at] = matrix->rank(numbers[at], codes[at]);
    if (op == Select) for (size_t at = 0; at < count; at++) answers[at] = matrix->select(numbers[at] + 1, codes[at]);
}

void matrix_free(Matrix *matrix) { delete matrix; }

bool fm_build(const char *text, size_t len, const char *path) {
    FmIndex index;
    construct_im(index, std::string(text, len), 1);
    return store_to_file(index, path);
}

FmIndex *fm_load(const char *path) {
    auto index = std::make_unique<FmIndex>();
    return load_from_file(*index, path) ? index.release() : nullptr;
}

// The patterns follow one another, and each has `len` bytes.
void fm_count(const FmIndex *index, const uint8_t *patterns, size_t len, uint64_t *counts, size_t count) {
    for (size_t at = 0; at < count; at++, patterns += len) counts[at] = sdsl::count(*index, patterns, patterns + len);
}

void fm_free(FmIndex *index) { delete index; }
}
