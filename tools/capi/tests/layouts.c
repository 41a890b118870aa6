// Every layout answers, in batches longer than a chunk, and lists its content.

#include "oracle.h"

static void check_long_batches(const SpiderIndex *index) {
    enum { COUNT = 5000 };
    static uint64_t queries[COUNT], ranks[COUNT], next[COUNT], prev[COUNT];
    static bool got[COUNT];
    memset(got, 0xaa, sizeof got);
    for (size_t at = 0; at < COUNT; at++) queries[at] = at * 7919 % LEN;
    OK(spider_get_rank1_batch(index, queries, got, ranks, COUNT));
    OK(spider_next1_batch(index, queries, next, COUNT));
    OK(spider_prev1_batch(index, queries, prev, COUNT));
    for (size_t at = 0; at < COUNT; at++) {
        uint64_t query = queries[at];
        CHECK(got[at] == bit(query) && ranks[at] == rank1[query]);
        CHECK(next[at] == nth(1, rank1[query]) && prev[at] == nth(1, rank1[query + 1] - 1));
    }
    queries[4321] = LEN;
    FAILS(spider_get_batch(index, queries, got, COUNT), SPIDER_OUT_OF_RANGE, "query 4321 is 140001");
    FAILS(spider_get_rank1_batch(index, queries, (bool *)ranks, ranks, 9), SPIDER_INVALID_ARGUMENT,
          "overlaps");
}

static void check_ones(const SpiderIndex *index, uint64_t start, uint64_t end) {
    uint64_t ones[100], rank = rank1[start];
    size_t count;
    do {
        OK(spider_ones(index, &start, end, ones, 100, &count));
        for (size_t at = 0; at < count; at++) CHECK(ones[at] == nth(1, rank++));
    } while (count);
    CHECK(rank == rank1[end < LEN ? end : LEN]);
    FAILS(spider_ones(index, NULL, end, ones, 100, &count), SPIDER_NULL_POINTER, "`start`");
}

int main(void) {
    const char *layouts[] = {"interleaved", "plain"};
    make_bits();
    for (size_t at = 0; at < sizeof layouts / sizeof *layouts; at++) {
        SpiderInfo info;
        SpiderIndex *index = in_memory(&(SpiderBuildOptions){.layout = layouts[at]}, &info);
        CHECK(!strcmp(info.layout, layouts[at]));
        check_long_batches(index);
        check_ones(index, 0, UINT64_MAX);
        check_ones(index, 1234, LEN - 77);
        check_and_close(index);
    }
    free(bits);
    puts("every layout agrees with the oracle");
}
