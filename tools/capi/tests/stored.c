// A text index and a four-way matrix, which C cannot build, from the stored files of the format.

#include "oracle.h"

static const char *stored(const char *name) {
    static char path[4096];
    int folder = (int)(strrchr(__FILE__, '/') - __FILE__);
    snprintf(path, sizeof path, "%.*s/../../../spec/%s.spdr", folder, __FILE__, name);
    return path;
}

static const char *const documents[] = {"ab", "abra\ncadabra\nabra", "", "cad"};

static void check_pattern(SpiderText *text, const char *pattern, size_t size) {
    SpiderHit hits[32];
    size_t count, seen = 0;
    OK(spider_text_locate(text, pattern, size, hits, 32, &count));
    for (uint64_t document = 0; document < 4; document++) {
        for (uint64_t offset = 0; documents[document][offset]; offset++) {
            if (strncmp(documents[document] + offset, pattern, size)) continue;
            CHECK(seen < count && hits[seen].document == document && hits[seen].offset == offset);
            seen++;
        }
    }
    CHECK(seen == count);
    ANSWERS(seen, spider_text_count, text, pattern, size);
    OK(spider_text_locate(text, pattern, size, hits, 1, &count));
    CHECK(count == (seen > 0));
}

static void check_text(SpiderText *text) {
    char bytes[32];
    uint64_t counts[2];
    SpiderBytes name, patterns[] = {{"abra", 4}, {"bab", 3}};
    OK(spider_text_verify(text));
    ANSWERS(4, spider_text_document_count, text);
    ANSWERS(17, spider_text_document_len, text, 1);
    ANSWERS(3, spider_text_find_document, text, "d3", 2);
    OK(spider_text_document_name(text, 2, &name));
    CHECK(name.size == 2 && !memcmp(name.bytes, "d2", 2));
    for (size_t start = 0; start < 17; start++) {
        for (size_t size = 1; start + size <= 17; size++) {
            check_pattern(text, documents[1] + start, size);
            OK(spider_text_extract(text, 1, start, bytes, size));
            CHECK(!memcmp(bytes, documents[1] + start, size));
        }
    }
    check_pattern(text, "acad", 4);
    OK(spider_text_count_batch(text, patterns, counts, 2));
    CHECK(counts[0] == 3 && counts[1] == 0);

    FAILS(spider_text_count(text, "", 0, counts), SPIDER_INVALID_ARGUMENT, "empty");
    FAILS(spider_text_extract(text, 0, 1, bytes, 2), SPIDER_OUT_OF_RANGE, "the end, 3");
    FAILS(spider_text_document_len(text, 4, counts), SPIDER_OUT_OF_RANGE, "0 to 3");
    FAILS(spider_text_find_document(text, "d", 1, counts), SPIDER_NO_SUCH_INDEX, "\"d0\"");
    FAILS(spider_text_count(NULL, "a", 1, counts), SPIDER_NULL_POINTER, "text");
    spider_text_close(text);
}

int main(void) {
    SpiderText *text;
    SpiderFile *file;
    OK(spider_text_open(stored("text/valid/cut-documents"), NULL, &text));
    check_text(text);
    OK(spider_file_open(stored("text/valid/cut-documents"), NULL, &file));
    OK(spider_text_from_file(file, &text));
    spider_file_close(file);
    check_text(text);
    FAILS(spider_text_open(stored("valid/example"), NULL, &text), SPIDER_INVALID_ARGUMENT, "bits");
    CHECK(text == NULL);

    const uint64_t values[] = {2, 7, 1, 7, 6};
    SpiderWavelet *matrix;
    OK(spider_wavelet_open(stored("wavelet/valid/four-way-example"), NULL, &matrix));
    OK(spider_wavelet_verify(matrix));
    for (uint64_t at = 0; at < 5; at++) ANSWERS(values[at], spider_wavelet_get, matrix, at);
    ANSWERS(2, spider_wavelet_rank, matrix, 7, 5);
    ANSWERS(3, spider_wavelet_select, matrix, 7, 1);
    spider_wavelet_close(matrix);
    return 0;
}
