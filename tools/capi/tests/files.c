// Names, attachments, files of several indexes, and the guards on an output.

#include "oracle.h"

#include <errno.h>

// The fields of the first release have not moved, and later ones lie in its reserved words.
struct Released {
    const char *layout;
    uint8_t select_levels;
    bool select0, sidecar;
    uint64_t reserved[8];
};
typedef char same_size[sizeof(struct Released) == sizeof(SpiderBuildOptions) ? 1 : -1];
typedef char same_place[offsetof(struct Released, reserved) ==
                                offsetof(SpiderBuildOptions, reserved) ? 1 : -1];

static void check_labels(const SpiderIndex *index, const char *name, const char *attachment) {
    const char *found = "?";
    const void *bytes = "?";
    size_t size = 99;
    OK(spider_name(index, &found));
    OK(spider_attachment(index, &bytes, &size));
    CHECK(name ? !strcmp(found, name) : !found);
    CHECK(attachment ? size == strlen(attachment) && !memcmp(bytes, attachment, size)
                     : !bytes && !size);
}

static void push(SpiderWriter *writer, const char *name, SpiderStatus expected) {
    SpiderBuilder *builder;
    OK(spider_writer_builder(writer, &(SpiderBuildOptions){.name = name}, &builder));
    OK(spider_builder_push_bits(builder, bits, OFFSET, LEN));
    CHECK(spider_writer_push(writer, builder) == expected);
}

static void named_indexes_share_a_file(void) {
    SpiderBuildOptions options = {.name = "chr1", .attachment = "hg19", .attachment_size = 4};
    SpiderInfo info;
    SpiderIndex *index = in_memory(&options, &info);
    SpiderWriter *writer;
    SpiderFile *file;
    size_t count;
    OK(spider_writer_new("named.spdr", &writer));
    OK(spider_writer_push_index(writer, index));
    push(writer, NULL, SPIDER_OK);
    push(writer, "chr1", SPIDER_INVALID_ARGUMENT);
    push(writer, "chr2", SPIDER_OK);
    FAILS(spider_file_open("named.spdr", NULL, &file), SPIDER_NOT_FOUND, "named.spdr");
    OK(spider_writer_finish(writer));

    OK(spider_file_from_bytes(info.bytes, info.file_bytes, NULL, &file));
    OK(spider_file_len(file, &count));
    CHECK(count == 1);
    spider_file_close(file);
    spider_close(index);

    OK(spider_writer_new("named.spdr", &writer));
    push(writer, "dropped", SPIDER_OK);
    spider_writer_abandon(writer);
    OK(spider_writer_new("named.spdr", &writer));
    FAILS(spider_writer_finish(writer), SPIDER_INVALID_ARGUMENT, "at least one");

    const char *names[] = {"chr1", NULL, "chr2"};
    OK(spider_file_open("named.spdr", NULL, &file));
    OK(spider_file_len(file, &count));
    CHECK(count == 3);
    for (size_t number = 0; number < count; number++) {
        OK(spider_file_index(file, number, &index));
        check_labels(index, names[number], number ? NULL : "hg19");
        check_and_close(index);
    }
    FAILS(spider_file_index(file, 3, &index), SPIDER_NO_SUCH_INDEX, "0 to 2");
    FAILS(spider_file_named(file, "1", &index), SPIDER_NO_SUCH_INDEX, "\"chr1\", \"chr2\"");
    FAILS(spider_file_named(file, "\xff", &index), SPIDER_INVALID_ARGUMENT, "UTF-8");
    FAILS(spider_file_named(file, NULL, &index), SPIDER_NULL_POINTER, "`name`");
    CHECK(index == NULL);
    OK(spider_file_named(file, "chr2", &index));
    spider_file_close(file);
    check_labels(index, "chr2", NULL);
    check_and_close(index);

    FAILS(spider_build(bits, 0, 1, NULL, &(SpiderBuildOptions){.name = "a\n"}, &index),
          SPIDER_INVALID_ARGUMENT, "control");
    FAILS(spider_build(bits, 0, 1, NULL, &(SpiderBuildOptions){.attachment_size = 1}, &index),
          SPIDER_NULL_POINTER, "`attachment`");
    FAILS(spider_writer_finish(NULL), SPIDER_NULL_POINTER, "`writer`");
    spider_writer_abandon(NULL);
    spider_file_close(NULL);
}

static bool holds_the_bits(const char *path) {
    static unsigned char found[SIZE + 1];
    FILE *file = fopen(path, "rb");
    size_t size = fread(found, 1, sizeof found, file);
    fclose(file);
    return size == SIZE && !memcmp(found, bits, SIZE);
}

static void data_is_replaced_only_by_force(void) {
    SpiderBuildOptions force = {.force = true}, sidecar = {.sidecar = true, .force = true};
    SpiderInfo info;
    SpiderIndex *index = in_memory(NULL, &info);
    SpiderBuilder *builder;
    write_file("a.bits", bits, SIZE);
    write_file("b.bits", bits, SIZE);
    FAILS(spider_check_output("b.bits", "a.bits"), SPIDER_WOULD_REPLACE, "same ending");
    FAILS(spider_check_output("b.bits", "named.spdr"), SPIDER_WOULD_REPLACE, "swapped");
    OK(spider_check_output("named.spdr", "a.bits"));
    FAILS(spider_build(info.bytes, 0, 999, "a.bits", NULL, NULL), SPIDER_WOULD_REPLACE, "swapped");
    OK(spider_builder_new("a.bits", NULL, &builder));
    FAILS(spider_builder_push_bits(builder, info.bytes, 0, 999), SPIDER_WOULD_REPLACE, "swapped");
    spider_builder_abandon(builder);
    FAILS(spider_build(bits, OFFSET, LEN, "a.bits", &sidecar, NULL), SPIDER_WOULD_REPLACE, "sidecar");
    CHECK(holds_the_bits("a.bits"));
    OK(spider_build(info.bytes, 0, 999, "a.bits", &force, NULL));
    CHECK(!holds_the_bits("a.bits"));
    spider_close(index);
}

static void a_stream_is_written_and_a_refusing_folder_is_named(void) {
    SpiderIndex *index;
    OK(spider_build(bits, OFFSET, LEN, "/dev/null", NULL, &index));
    check_and_close(index);
    FAILS(spider_build(bits, 0, 1, "absent/a", NULL, NULL), SPIDER_NOT_FOUND, "the folder /");
    CHECK(errno == ENOENT);
    FAILS(spider_build(bits, 0, 1, "/dev/full", NULL, NULL), SPIDER_IO, "/dev/full");
    CHECK(errno == ENOSPC);
}

int main(void) {
    make_bits();
    named_indexes_share_a_file();
    data_is_replaced_only_by_force();
    a_stream_is_written_and_a_refusing_folder_is_named();
    free(bits);
    puts("files of named indexes and the guards work");
}
