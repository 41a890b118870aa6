// Checks the C interface against a naive oracle. It writes files in the working directory.

#include <spider_index.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                  \
    do {                                                                                  \
        if (!(condition)) {                                                               \
            fprintf(stderr, "line %d: %s\nlast error: %s\n", __LINE__, #condition,        \
                    spider_last_error());                                                 \
            exit(1);                                                                      \
        }                                                                                 \
    } while (0)
#define OK(call) CHECK((call) == SPIDER_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(spider_last_error(), words))
#define ANSWERS(expected, query, ...)         \
    do {                                      \
        uint64_t answer = 12345;              \
        OK(query(__VA_ARGS__, &answer));      \
        CHECK(answer == (uint64_t)(expected)); \
    } while (0)

// The bits start inside a byte, pass two superblocks, and end inside their last byte.
enum { OFFSET = 5, LEN = 140001, SIZE = (OFFSET + LEN + 7) / 8 };

// On the heap and of exact size, so that the sanitizer watches its edges.
static unsigned char *bits;
static uint64_t places[2][LEN], counts[2], rank1[LEN + 1];

static bool bit(uint64_t position) {
    return bits[(OFFSET + position) / 8] >> (OFFSET + position) % 8 & 1;
}

static void make_bits(void) {
    bits = malloc(SIZE);
    uint64_t state = 1;
    for (size_t at = 0; at < SIZE; at++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        bits[at] = at < 100 ? 0 : at > SIZE - 100 ? 0xff : state >> 56;
    }
    for (uint64_t position = 0; position < LEN; position++) {
        places[bit(position)][counts[bit(position)]++] = position;
        rank1[position + 1] = counts[1];
    }
}

static uint64_t nth(bool value, uint64_t rank) {
    return rank < counts[value] ? places[value][rank] : SPIDER_NONE;
}

static void check_scalars(const SpiderIndex *index) {
    ANSWERS(LEN, spider_len, index);
    ANSWERS(counts[1], spider_count_ones, index);
    ANSWERS(counts[0], spider_count_zeros, index);
    ANSWERS(counts[1], spider_rank1, index, UINT64_MAX);
    for (uint64_t at = 0; at < LEN; at += 7) {
        bool got = !bit(at), again = !bit(at);
        OK(spider_get(index, at, &got));
        ANSWERS(rank1[at], spider_get_rank1, index, at, &again);
        CHECK(got == bit(at) && again == bit(at));
        ANSWERS(rank1[at], spider_rank1, index, at);
        ANSWERS(at - rank1[at], spider_rank0, index, at);
        ANSWERS(rank1[at] - rank1[at / 2], spider_count_ones_in, index, at / 2, at);
        ANSWERS(nth(1, rank1[at]), spider_next1, index, at);
        ANSWERS(nth(0, at - rank1[at]), spider_next0, index, at);
        ANSWERS(nth(1, rank1[at + 1] - 1), spider_prev1, index, at);
        ANSWERS(nth(0, at - rank1[at + 1]), spider_prev0, index, at);
        if (at < counts[1]) ANSWERS(places[1][at], spider_select1, index, at);
        if (at < counts[0]) ANSWERS(places[0][at], spider_select0, index, at);
        uint64_t width = at + 64 <= LEN ? at % 65 : 0, word = 0;
        for (uint64_t step = 0; step < width; step++) word |= (uint64_t)bit(at + step) << step;
        ANSWERS(word, spider_get_bits, index, at, width);
    }
}

static void check_batches(const SpiderIndex *index) {
    enum { COUNT = 999 };
    uint64_t queries[COUNT], ranks[2][COUNT], selects[2][COUNT];
    bool got[COUNT];
    memset(got, 0xaa, sizeof got);
    for (size_t at = 0; at < COUNT; at++) queries[at] = at * 7919 % (LEN / 3);
    OK(spider_get_batch(index, queries, got, COUNT));
    OK(spider_rank0_batch(index, queries, ranks[0], COUNT));
    OK(spider_rank1_batch(index, queries, ranks[1], COUNT));
    OK(spider_select0_batch(index, queries, selects[0], COUNT));
    OK(spider_select1_batch(index, queries, selects[1], COUNT));
    for (size_t at = 0; at < COUNT; at++) {
        uint64_t query = queries[at];
        CHECK(got[at] == bit(query));
        CHECK(ranks[1][at] == rank1[query] && ranks[0][at] == query - rank1[query]);
        CHECK(selects[1][at] == places[1][query] && selects[0][at] == places[0][query]);
    }
}

static void check_and_close(SpiderIndex *index) {
    OK(spider_verify(index));
    check_scalars(index);
    check_batches(index);
    spider_close(index);
}

static void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static SpiderIndex *in_memory(const SpiderBuildOptions *options, SpiderInfo *info) {
    SpiderIndex *index;
    OK(spider_build(bits, OFFSET, LEN, NULL, options, &index));
    OK(spider_info(index, info));
    return index;
}

static void every_variant_answers_from_a_file(void) {
    for (int variant = 0; variant < 8; variant++) {
        SpiderBuildOptions options = {.layout = variant & 1 ? "plain" : "interleaved",
                                      .select_levels = variant & 2 ? 2 : 1,
                                      .select0 = variant & 4};
        SpiderOpenOptions open = {.kernel = "portable", .huge_pages = true, .prefault = true};
        SpiderIndex *index;
        SpiderInfo info;
        OK(spider_build(bits, OFFSET, LEN, "a.spdr", &options, NULL));
        OK(spider_open("a.spdr", variant ? NULL : &open, &index));
        OK(spider_info(index, &info));
        CHECK(info.len == LEN && info.ones == counts[1] && info.format_version[0] == 1);
        CHECK(!strcmp(info.layout, options.layout) && info.sidecar_offset == SPIDER_NONE);
        CHECK(info.select_levels == options.select_levels && info.select0 == options.select0);
        CHECK(variant || !strcmp(info.kernel, "portable"));
        check_and_close(index);
    }
}

static void a_stream_builds_the_same_index(void) {
    SpiderBuilder *builder;
    SpiderIndex *index;
    uint64_t first = places[1][0], past = places[1][999] + 1;
    OK(spider_builder_new("b.spdr", NULL, &builder));
    OK(spider_builder_push_run(builder, false, first));
    OK(spider_builder_push_positions(builder, places[1], 1000));
    FAILS(spider_builder_push_positions(builder, &first, 1), SPIDER_INVALID_ARGUMENT, "ascend");
    OK(spider_builder_push_bits(builder, bits, OFFSET + past, LEN - past));
    OK(spider_builder_finish(builder, &index));
    check_and_close(index);

    OK(spider_builder_new("b.spdr", NULL, &builder));
    OK(spider_builder_push_run(builder, true, 10));
    spider_builder_abandon(builder);
    OK(spider_open("b.spdr", NULL, &index));
    check_and_close(index);
}

static void a_sidecar_opens_beside_its_bits(void) {
    SpiderBuildOptions sidecar = {.sidecar = true};
    SpiderIndex *index;
    SpiderInfo info;
    SpiderIndex *built = in_memory(&sidecar, &info);
    CHECK(info.sidecar_offset == OFFSET && info.file_bytes < SIZE / 4);
    OK(spider_from_bytes(info.bytes, info.file_bytes,
                         &(SpiderOpenOptions){.bits = bits, .bits_size = SIZE}, &index));
    check_and_close(index);
    check_and_close(built);

    write_file("bits", bits, SIZE);
    OK(spider_build(bits, OFFSET, LEN, "c.spdr", &sidecar, NULL));
    OK(spider_open("c.spdr", &(SpiderOpenOptions){.bits_file = "bits"}, &index));
    check_and_close(index);
    FAILS(spider_open("c.spdr", NULL, &index), SPIDER_WRONG_BITS, "sidecar");
    FAILS(spider_open("c.spdr", &(SpiderOpenOptions){.bits = bits, .bits_size = SIZE - 1}, &index),
          SPIDER_WRONG_BITS, "wrong bits");
}

static void several_indexes_open_at_an_odd_offset(void) {
    SpiderInfo info;
    SpiderIndex *built = in_memory(NULL, &info), *indexes[3];
    size_t size = info.file_bytes, count;
    char *bytes = calloc(1 + 2 * size, 1);
    memcpy(bytes + 1, info.bytes, size);
    memcpy(bytes + 1 + size, info.bytes, size);
    spider_close(built);
    write_file("d.spdr", bytes, 1 + 2 * size);

    OK(spider_open_all("d.spdr", 1, NULL, NULL, 0, &count));
    CHECK(count == 2);
    OK(spider_open_all("d.spdr", 1, NULL, indexes, 3, &count));
    CHECK(count == 2 && indexes[2] == NULL);
    check_and_close(indexes[0]);
    check_and_close(indexes[1]);
    OK(spider_all_from_bytes(bytes + 1, 2 * size, NULL, indexes + 2, 1, &count));
    CHECK(count == 2);
    check_and_close(indexes[2]);

    FAILS(spider_from_bytes(bytes + 1, 2 * size, NULL, indexes), SPIDER_INVALID_INDEX, "trailing");
    FAILS(spider_from_bytes(bytes + 1, size - 1, NULL, indexes), SPIDER_INVALID_INDEX, "cut short");
    bytes[1000] ^= 1;
    OK(spider_from_bytes(bytes + 1, size, NULL, indexes));
    FAILS(spider_verify(indexes[0]), SPIDER_INVALID_INDEX, "blocks");
    spider_close(indexes[0]);
    free(bytes);
}

static void mistakes_get_a_code_and_a_message(void) {
    SpiderInfo info;
    SpiderIndex *index = in_memory(NULL, &info), *other = index;
    SpiderBuilder *builder;
    uint64_t answer, queries[3] = {0, LEN, 0}, answers[3];
    bool got;
    FAILS(spider_open("absent.spdr", NULL, &other), SPIDER_NOT_FOUND, "absent.spdr");
    CHECK(other == NULL);
    FAILS(spider_open(".", NULL, &other), SPIDER_IO, "directory");
    FAILS(spider_from_bytes(bits, SIZE, NULL, &other), SPIDER_INVALID_INDEX, "not an index");
    FAILS(spider_open("a.spdr", &(SpiderOpenOptions){.kernel = "abacus"}, &other),
          SPIDER_INVALID_ARGUMENT, "abacus");
    FAILS(spider_open("a.spdr", &(SpiderOpenOptions){.reserved = {1}}, &other),
          SPIDER_INVALID_ARGUMENT, "reserved");
    FAILS(spider_builder_new(NULL, &(SpiderBuildOptions){.reserved = {0, 1}}, &builder),
          SPIDER_INVALID_ARGUMENT, "reserved");
    FAILS(spider_builder_new(NULL, &(SpiderBuildOptions){.select_levels = 3}, &builder),
          SPIDER_INVALID_ARGUMENT, "1 or 2");
    FAILS(spider_builder_new(NULL, &(SpiderBuildOptions){.sidecar = true}, &builder),
          SPIDER_INVALID_ARGUMENT, "spider_build");
    FAILS(spider_build(bits, 1, UINT64_MAX, NULL, NULL, &other), SPIDER_INVALID_ARGUMENT, "hold");
    FAILS(spider_get(index, LEN, &got), SPIDER_OUT_OF_RANGE, "0 to 140000");
    FAILS(spider_get_rank1(index, LEN, &got, &answer), SPIDER_OUT_OF_RANGE, "0 to 140000");
    FAILS(spider_get_bits(index, 0, 65, &answer), SPIDER_OUT_OF_RANGE, "65 bits");
    FAILS(spider_select1(index, counts[1], &answer), SPIDER_OUT_OF_RANGE, "rank");
    FAILS(spider_select0(index, counts[0], &answer), SPIDER_OUT_OF_RANGE, "rank");
    FAILS(spider_select1_batch(index, queries, answers, 3), SPIDER_OUT_OF_RANGE, "query 1");
    FAILS(spider_rank1_batch(index, queries, queries + 1, 2), SPIDER_INVALID_ARGUMENT, "overlaps");
    FAILS(spider_rank1_batch(index, queries, answers, SIZE_MAX), SPIDER_INVALID_ARGUMENT, "hold");
    OK(spider_rank1_batch(index, queries, queries + 1, 1));
    spider_close(index);
}

static void null_pointers_are_refused(void) {
#define REFUSED(call) FAILS(call, SPIDER_NULL_POINTER, "null pointer")
    SpiderInfo info;
    SpiderIndex *index = in_memory(NULL, &info), *other;
    SpiderBuilder *builder;
    uint64_t query = 0, answer;
    size_t count;
    bool got;
    SpiderStatus (*counters[])(const SpiderIndex *, uint64_t *) = {spider_len, spider_count_ones,
                                                                   spider_count_zeros};
    for (size_t at = 0; at < sizeof counters / sizeof *counters; at++) {
        REFUSED(counters[at](NULL, &answer));
        REFUSED(counters[at](index, NULL));
    }
    SpiderStatus (*scalars[])(const SpiderIndex *, uint64_t, uint64_t *) = {
        spider_rank1, spider_rank0, spider_select1, spider_select0,
        spider_next1, spider_next0, spider_prev1,   spider_prev0};
    for (size_t at = 0; at < sizeof scalars / sizeof *scalars; at++) {
        REFUSED(scalars[at](NULL, 0, &answer));
        REFUSED(scalars[at](index, 0, NULL));
    }
    SpiderStatus (*batches[])(const SpiderIndex *, const uint64_t *, uint64_t *, size_t) = {
        spider_rank1_batch, spider_rank0_batch, spider_select1_batch, spider_select0_batch};
    for (size_t at = 0; at < sizeof batches / sizeof *batches; at++) {
        REFUSED(batches[at](NULL, &query, &answer, 1));
        REFUSED(batches[at](index, NULL, &answer, 1));
        REFUSED(batches[at](index, &query, NULL, 1));
        OK(batches[at](index, NULL, NULL, 0));
    }
    REFUSED(spider_get(index, 0, NULL));
    REFUSED(spider_get_batch(index, &query, NULL, 1));
    REFUSED(spider_get_bits(NULL, 0, 1, &answer));
    REFUSED(spider_get_rank1(index, 0, NULL, &answer));
    REFUSED(spider_get_rank1(index, 0, &got, NULL));
    REFUSED(spider_count_ones_in(NULL, 0, 1, &answer));
    REFUSED(spider_verify(NULL));
    REFUSED(spider_info(NULL, &info));
    REFUSED(spider_info(index, NULL));
    REFUSED(spider_open(NULL, NULL, &other));
    REFUSED(spider_open("a.spdr", NULL, NULL));
    REFUSED(spider_open("c.spdr", &(SpiderOpenOptions){.bits_size = 1}, &other));
    REFUSED(spider_from_bytes(NULL, 64, NULL, &other));
    REFUSED(spider_open_all(NULL, 0, NULL, &other, 1, &count));
    REFUSED(spider_open_all("a.spdr", 0, NULL, NULL, 1, &count));
    REFUSED(spider_all_from_bytes(bits, SIZE, NULL, &other, 1, NULL));
    REFUSED(spider_build(NULL, 0, 1, NULL, NULL, &other));
    REFUSED(spider_build(bits, 0, 1, NULL, NULL, NULL));
    REFUSED(spider_builder_new(NULL, NULL, NULL));
    REFUSED(spider_builder_push_bits(NULL, bits, 0, 1));
    REFUSED(spider_builder_push_run(NULL, true, 1));
    REFUSED(spider_builder_push_positions(NULL, &query, 1));
    REFUSED(spider_builder_finish(NULL, &other));
    OK(spider_builder_new(NULL, NULL, &builder));
    REFUSED(spider_builder_push_positions(builder, NULL, 1));
    REFUSED(spider_builder_finish(builder, NULL));
    spider_builder_abandon(NULL);
    spider_close(NULL);
    spider_close(index);

    OK(spider_build(NULL, 0, 0, NULL, NULL, &index));
    ANSWERS(0, spider_len, index);
    spider_close(index);
}

int main(void) {
    CHECK(!strcmp(spider_last_error(), ""));
    make_bits();
    every_variant_answers_from_a_file();
    a_stream_builds_the_same_index();
    a_sidecar_opens_beside_its_bits();
    several_indexes_open_at_an_odd_offset();
    mistakes_get_a_code_and_a_message();
    null_pointers_are_refused();
    free(bits);
    puts("the C interface agrees with the oracle");
}
