// The wavelet matrix agrees with a naive count.

#include "oracle.h"

enum { COUNT = 3000 };
static uint64_t values[COUNT], positions[COUNT], ranks[COUNT];

static uint64_t naive_count(uint64_t start, uint64_t end, uint64_t low, uint64_t high) {
    uint64_t count = 0;
    for (uint64_t at = start; at < end; at++) count += low <= values[at] && values[at] < high;
    return count;
}

static void check_matrix(SpiderWavelet *matrix) {
    static uint64_t answers[COUNT];
    uint64_t found;
    OK(spider_wavelet_verify(matrix));
    ANSWERS(COUNT, spider_wavelet_len, matrix);
    OK(spider_wavelet_get_batch(matrix, positions, answers, COUNT));
    CHECK(!memcmp(answers, values, sizeof answers));
    OK(spider_wavelet_rank_batch(matrix, values, positions, answers, COUNT));
    CHECK(!memcmp(answers, ranks, sizeof answers));
    OK(spider_wavelet_select_batch(matrix, values, ranks, answers, COUNT));
    CHECK(!memcmp(answers, positions, sizeof answers));
    for (uint64_t at = 1; at < COUNT; at += 37) {
        ANSWERS(values[at], spider_wavelet_get, matrix, at);
        ANSWERS(ranks[at], spider_wavelet_rank, matrix, values[at], at);
        ANSWERS(at, spider_wavelet_select, matrix, values[at], ranks[at]);
        ANSWERS(naive_count(at / 2, at, 9, 99), spider_wavelet_count, matrix, at / 2, at, 9, 99);
        OK(spider_wavelet_quantile(matrix, at / 2, at, at / 5, &found));
        CHECK(naive_count(at / 2, at, 0, found) <= at / 5);
        CHECK(naive_count(at / 2, at, 0, found + 1) > at / 5);
    }
    FAILS(spider_wavelet_get(matrix, COUNT, &found), SPIDER_OUT_OF_RANGE, "0 to 2999");
    FAILS(spider_wavelet_select(matrix, 256, 0, &found), SPIDER_OUT_OF_RANGE, "nothing to find");
    FAILS(spider_wavelet_quantile(matrix, 5, 7, 2, &found), SPIDER_OUT_OF_RANGE, "0 to 1");
    FAILS(spider_wavelet_select_batch(matrix, values, positions, answers, COUNT),
          SPIDER_OUT_OF_RANGE, "query");
    FAILS(spider_wavelet_rank_batch(matrix, values, answers, answers, 1), SPIDER_INVALID_ARGUMENT,
          "overlaps");
    FAILS(spider_wavelet_rank_batch(matrix, NULL, ranks, answers, 1), SPIDER_NULL_POINTER, "values");
    spider_wavelet_close(matrix);
}

int main(void) {
    static uint16_t shorts[COUNT];
    static uint32_t longs[COUNT];
    SpiderWavelet *matrix;
    SpiderFile *file;
    make_bits();
    for (uint64_t at = 0; at < COUNT; at++) {
        values[at] = longs[at] = shorts[at] = bits[at];
        positions[at] = at;
        ranks[at] = naive_count(0, at, values[at], values[at] + 1);
    }
    const void *forms[] = {bits, shorts, longs, values};
    for (size_t at = 0; at < 4; at++) {
        OK(spider_wavelet_build(forms[at], 1 << at, COUNT, at % 2 ? "w.spdr" : NULL, &matrix));
        check_matrix(matrix);
    }
    OK(spider_wavelet_build(bits, 1, COUNT, "w.spdr", NULL));
    OK(spider_wavelet_open("w.spdr", NULL, &matrix));
    check_matrix(matrix);
    OK(spider_file_open("w.spdr", NULL, &file));
    OK(spider_wavelet_from_file(file, &matrix));
    spider_file_close(file);
    check_matrix(matrix);

    FAILS(spider_wavelet_build(bits, 3, 1, NULL, &matrix), SPIDER_INVALID_ARGUMENT, "`width`");
    OK(spider_build(bits, 0, 9, "w.spdr", NULL, NULL));
    FAILS(spider_wavelet_open("w.spdr", NULL, &matrix), SPIDER_NO_SUCH_INDEX, "not a wavelet");
    CHECK(matrix == NULL);
    spider_wavelet_close(NULL);
    free(bits);
    puts("the wavelet matrix agrees with the oracle");
}
