// sdsl's sd_vector behind the C interface that src/peers.rs loads. The loops are here so that its
// queries can inline into them.

#include <cstdint>
#include <sdsl/sd_vector.hpp>

using Vector = sdsl::sd_vector<>;
enum Op : uint8_t { Rank1, Next1, Select1 };

extern "C" {

Vector *sd_build(const uint64_t *ones, size_t count) {
    sdsl::sd_vector_builder builder(ones[count - 1] + 1, count);
    for (size_t at = 0; at < count; at++) builder.set(ones[at]);
    return new Vector(builder);
}

uint64_t sd_bytes(const Vector *vector) { return sdsl::size_in_bytes(*vector); }

void sd_run(const Vector *vector, Op op, const uint64_t *queries, uint64_t *answers, size_t count) {
    const Vector::rank_1_type rank(vector);
    const Vector::select_1_type select(vector);
    auto each = [&](auto query) {
        for (size_t at = 0; at < count; at++) answers[at] = query(queries[at]);
    };
    if (op == Rank1) each([&](uint64_t i) { return rank(i); });
    if (op == Next1) each([&](uint64_t i) { return select(rank(i) + 1); });
    if (op == Select1) each([&](uint64_t k) { return select(k + 1); });
}

void sd_free(Vector *vector) { delete vector; }
}
