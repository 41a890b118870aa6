// One operation over many indexes, counted and built.

#include "oracle.h"

int main(void) {
    // Bit `at` of index `n` is bit `n` of `at`, so each choice of three bits occurs once.
    const uint8_t bytes[3] = {0xaa, 0xcc, 0xf0};
    const char *layouts[3] = {"interleaved", "sparse", "runs"};
    SpiderIndex *owned[3], *result;
    const SpiderIndex *indexes[3];
    for (int n = 0; n < 3; n++) {
        SpiderBuildOptions options = {.layout = layouts[n]};
        OK(spider_build(&bytes[n], 0, 8, NULL, &options, &owned[n]));
        indexes[n] = owned[n];
    }

    const struct {
        const char *operation;
        size_t count;
        uint64_t bits, ones;
    } cases[] = {{"and", 3, 0x80, 1}, {"or", 3, 0xfe, 7},  {"xor", 3, 0x96, 4},
                 {"minus", 3, 0x02, 1}, {"not", 1, 0x55, 4}, {"or", 2, 0xee, 6}};
    uint64_t ones, found;
    for (size_t at = 0; at < sizeof cases / sizeof *cases; at++) {
        OK(spider_combine_count(cases[at].operation, indexes, cases[at].count, &ones));
        OK(spider_combine_many(cases[at].operation, indexes, cases[at].count, NULL, NULL, &result));
        OK(spider_get_bits(result, 0, 8, &found));
        CHECK(ones == cases[at].ones && found == cases[at].bits);
        spider_close(result);
    }

    // The result may take the place of an input.
    SpiderIndex *fold[2] = {owned[0], owned[1]};
    OK(spider_combine_many("or", (const SpiderIndex *const *)fold, 2, NULL, NULL, &fold[0]));
    OK(spider_get_bits(fold[0], 0, 8, &found));
    CHECK(found == 0xee);
    spider_close(fold[0]);

    OK(spider_combine_count("or", NULL, 0, &ones));
    CHECK(ones == 0);
    FAILS(spider_combine_count("not", indexes, 2, &ones), SPIDER_INVALID_ARGUMENT, "one index");
    FAILS(spider_combine_count("or", indexes, 2, NULL), SPIDER_NULL_POINTER, "`ones`");
    indexes[1] = NULL;
    FAILS(spider_combine_many("or", indexes, 3, NULL, NULL, &result), SPIDER_NULL_POINTER, "indexes");
    CHECK(result == NULL);
    for (int n = 0; n < 3; n++) spider_close(owned[n]);
    return 0;
}
