// Every layout answers, in batches longer than a chunk, lists its content, and combines.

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

static void check_runs(const SpiderIndex *index, uint64_t start, uint64_t end) {
    SpiderRun runs[7];
    uint64_t at = start;
    size_t count;
    do {
        OK(spider_runs(index, &start, end, runs, 7, &count));
        for (size_t run = 0; run < count; run++) {
            while (!bit(at)) at++;
            CHECK(runs[run].start == at);
            while (at < end && bit(at)) at++;
            CHECK(runs[run].end == at);
        }
    } while (count);
    CHECK(rank1[at] == rank1[end]);
}

static void check_operations(const SpiderIndex *index) {
    const char *names[] = {"and", "or", "xor", "minus", "not"};
    SpiderIndex *other, *result;
    OK(spider_build(bits, OFFSET + 1, LEN / 2, NULL, NULL, &other));
    for (size_t name = 0; name < 5; name++) {
        OK(spider_combine(names[name], index, name < 4 ? other : NULL, NULL, NULL, &result));
        ANSWERS(LEN, spider_len, result);
        for (uint64_t at = 0; at < LEN; at += 11) {
            bool a = bit(at), b = at < LEN / 2 && bit(at + 1);
            const bool expected[] = {a && b, a || b, a != b, a && !b, !a};
            ANSWERS(expected[name], spider_get_bits, result, at, 1);
        }
        spider_close(result);
    }
    FAILS(spider_combine("nor", index, other, NULL, NULL, &result), SPIDER_INVALID_ARGUMENT, "xor");
    FAILS(spider_combine("or", index, NULL, NULL, NULL, &result), SPIDER_NULL_POINTER, "`b`");
    spider_close(other);
}

static void the_cost_follows_the_content(const char *layout) {
    uint64_t ones[1000], found[1001], start = 0, len = (uint64_t)1 << 48;
    SpiderBuilder *builder;
    SpiderIndex *index, *zeros;
    SpiderInfo info;
    size_t count;
    for (uint64_t at = 0; at < 1000; at++) ones[at] = at * (len / 1000) + at * at;
    OK(spider_builder_new("huge.spdr", &(SpiderBuildOptions){.layout = layout}, &builder));
    OK(spider_builder_push_positions(builder, ones, 1000));
    OK(spider_builder_push_run(builder, false, len - ones[999] - 1));
    OK(spider_builder_finish(builder, &index));
    OK(spider_verify(index));
    OK(spider_info(index, &info));
    CHECK(info.len == len && info.file_bytes < 16000);
    OK(spider_ones(index, &start, len, found, 1001, &count));
    CHECK(count == 1000 && !memcmp(found, ones, sizeof ones));
    OK(spider_combine("not", index, NULL, "huge.spdr", NULL, &zeros));
    ANSWERS(ones[500], spider_select0, zeros, 500);
    spider_close(zeros);
    spider_close(index);
}

// The header says that there is a one, and the blocks have lost it.
static void listing_ends_on_a_damaged_index(void) {
    uint8_t lone[125] = {[62] = 0xa5}, file[4096];
    OK(spider_build(lone, 0, 1000, "lone.spdr", NULL, NULL));
    FILE *stream = fopen("lone.spdr", "rb");
    size_t size = fread(file, 1, sizeof file, stream), count, calls = 0;
    fclose(stream);
    for (size_t at = 2; at < size; at += 64) {
        if (file[at] == 0xa5 && !file[at - 1] && !file[at + 1]) file[at] = 0;
    }
    SpiderIndex *index;
    uint64_t ones[8], start = 0;
    OK(spider_from_bytes(file, size, NULL, &index));
    CHECK(spider_verify(index) != SPIDER_OK);
    do {
        OK(spider_ones(index, &start, UINT64_MAX, ones, 8, &count));
    } while (count && ++calls < 1000);
    CHECK(count == 0);
    spider_close(index);
}

int main(void) {
    const char *layouts[] = {"interleaved", "plain", "sparse", "runs"};
    make_bits();
    for (size_t at = 0; at < sizeof layouts / sizeof *layouts; at++) {
        SpiderInfo info;
        SpiderIndex *index = in_memory(&(SpiderBuildOptions){.layout = layouts[at]}, &info);
        CHECK(!strcmp(info.layout, layouts[at]));
        check_long_batches(index);
        check_ones(index, 0, UINT64_MAX);
        check_ones(index, 1234, LEN - 77);
        check_runs(index, 0, LEN);
        check_runs(index, 1234, LEN - 77);
        check_operations(index);
        check_and_close(index);
    }
    the_cost_follows_the_content("sparse");
    the_cost_follows_the_content("runs");
    the_cost_follows_the_content("auto");
    listing_ends_on_a_damaged_index();
    free(bits);
    puts("every layout agrees with the oracle");
}
