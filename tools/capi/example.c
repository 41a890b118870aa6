// Builds an index file, maps it and queries it. This compiles as C and as C++.

#include <inttypes.h>
#include <spider_index.h>
#include <stdio.h>

int main(void) {
    const unsigned char bits[] = {0x0b, 0x02}; // ones at 0, 1, 3 and 9
    SpiderIndex *index = NULL;
    uint64_t rank, position;

    bool failed = spider_build(bits, 0, 10, "example.spdr", NULL, NULL) ||
                  spider_open("example.spdr", NULL, &index) ||
                  spider_rank1(index, 4, &rank) ||
                  spider_select1(index, 3, &position);
    if (failed) {
        fprintf(stderr, "%s\n", spider_last_error());
    } else {
        printf("rank1(4) = %" PRIu64 ", select1(3) = %" PRIu64 "\n", rank, position);
    }
    spider_close(index);
    return failed;
}
