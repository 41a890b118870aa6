// The nearest one agrees with a naive search.

#include "oracle.h"

static uint64_t naive_nearest(uint64_t position) {
    uint64_t rank = rank1[position < LEN ? position : LEN];
    uint64_t below = nth(1, rank - 1), above = nth(1, rank);
    if (below == SPIDER_NONE || above == SPIDER_NONE) return below < above ? below : above;
    return position - below <= above - position ? below : above;
}

int main(void) {
    enum { COUNT = 5000 };
    static uint64_t queries[COUNT], answers[COUNT];
    SpiderIndex *index;
    make_bits();
    OK(spider_build(bits, OFFSET, LEN, NULL, NULL, &index));
    for (size_t at = 0; at < COUNT; at++) queries[at] = at * 7919 % (LEN + 999);
    OK(spider_nearest1_batch(index, queries, answers, COUNT));
    for (size_t at = 0; at < COUNT; at++) {
        CHECK(answers[at] == naive_nearest(queries[at]));
        ANSWERS(answers[at], spider_nearest1, index, queries[at]);
    }
    spider_close(index);

    OK(spider_build(bits, 0, 100, NULL, NULL, &index));
    ANSWERS(SPIDER_NONE, spider_nearest1, index, 50);
    spider_close(index);
    free(bits);
    return 0;
}
