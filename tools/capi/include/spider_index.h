// spider-index: a rank/select index over a vector of bits, which lives in a file.
//
// - A function that can fail returns a SpiderStatus, and spider_last_error() describes it.
//   After SPIDER_IO and SPIDER_NOT_FOUND, errno is the system's number, or 0 if it gave none.
// - A pointer must be null, or valid for its type and the size given with it. Null gives
//   SPIDER_NULL_POINTER, except for options, for no bytes or items, and where a function says so.
// - Strings end in a zero byte.
// - An array or a number that a function writes must not overlap its other arguments.
// - Threads can share an index, a file or a matrix until it is closed. A builder or a writer
//   serves one thread at a time.
// - Nothing may change an open index's file or memory in place. A new build to its path is safe,
//   unless that is the path of a descriptor, such as /dev/fd/3.

#ifndef SPIDER_INDEX_H
#define SPIDER_INDEX_H

// Made by cbindgen. To renew it: UPDATE_HEADER=1 cargo test

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The words of SpiderBuildOptions that are still free. Its size is the same in every release.
#define SPIDER_BUILD_RESERVED (8 - sizeof(void *) / 2)

// The answer of next and prev where there is no such bit, and the offset of no sidecar.
#define SPIDER_NONE 18446744073709551615ull

// The outcome of a call. Later releases may add codes.
typedef enum SpiderStatus {
    // Success.
    SPIDER_OK = 0,
    // A pointer that is needed was null.
    SPIDER_NULL_POINTER = 1,
    // An option or an argument makes no sense.
    SPIDER_INVALID_ARGUMENT = 2,
    // A query has no answer.
    SPIDER_OUT_OF_RANGE = 3,
    // A file or a folder does not exist.
    SPIDER_NOT_FOUND = 4,
    // The system refused a read, a write or memory.
    SPIDER_IO = 5,
    // The bytes are foreign, cut short or damaged, or more follow the index.
    SPIDER_INVALID_INDEX = 6,
    // The index needs a later release, or the kernel another CPU.
    SPIDER_UNSUPPORTED = 7,
    // A sidecar's bits are missing or wrong, or bits were given for an index that has its own.
    SPIDER_WRONG_BITS = 8,
    // A bug in this library, which was stopped before it reached the caller.
    SPIDER_INTERNAL = 9,
    // The output looks like data, or holds a sidecar's own bits, and was left as it is.
    SPIDER_WOULD_REPLACE = 10,
    // A file has no index of that number or name, or several of that name.
    SPIDER_NO_SUCH_INDEX = 11,
} SpiderStatus;

// A build under way.
typedef struct SpiderBuilder SpiderBuilder;

// An open file of several indexes, any of which is found in constant time.
typedef struct SpiderFile SpiderFile;

// An open index.
typedef struct SpiderIndex SpiderIndex;

// An open text index: documents of any bytes, with count, locate and extract.
typedef struct SpiderText SpiderText;

// An open wavelet matrix: a sequence of numbers with get, rank, select, count and quantile.
typedef struct SpiderWavelet SpiderWavelet;

// A file of several indexes, being written.
typedef struct SpiderWriter SpiderWriter;

// The variant to build. All zeros, or a null pointer, give the default.
typedef struct SpiderBuildOptions {
    // "interleaved", the default, or "plain", which take a bit for each position; "sparse" or
    // "runs", which take time and room for each one or each run; or "auto", which picks.
    const char *layout;
    // 1 or 2. The default is 2 for "interleaved" and 1 for "plain". "sparse" and "runs" take
    // neither this nor the next two.
    uint8_t select_levels;
    // Samples the zeros too, so that `spider_select0` is as fast as `spider_select1`.
    bool select0;
    // For `spider_build`: leaves the bits where they are. They must outlive the index.
    bool sidecar;
    // Room for later options. It must be zero.
    uint64_t reserved[SPIDER_BUILD_RESERVED];
    // A name, by which `spider_file_named` finds the index: 1 to 1,024 bytes of UTF-8, without
    // control characters.
    const char *name;
    // Bytes of your own to store with the index. They are copied.
    const void *attachment;
    // The bytes at `attachment`.
    size_t attachment_size;
    // Replaces the output even if `spider_check_output` would refuse it. A sidecar still never
    // replaces its own bits.
    bool force;
} SpiderBuildOptions;

// Choices for opening. All zeros, or a null pointer, give the defaults.
typedef struct SpiderOpenOptions {
    // The bits of a sidecar, which must outlive the index.
    const void *bits;
    // The bytes at `bits`.
    size_t bits_size;
    // A file of those bits, in place of `bits`. It is mapped beside a file, and read into
    // memory beside memory.
    const char *bits_file;
    // "portable", "avx2", "avx512" or "neon". The default is the best for this CPU.
    const char *kernel;
    // Asks Linux for huge pages, which can make queries twice as fast.
    bool huge_pages;
    // Reads the whole file in while opening it.
    bool prefault;
    // Asks the system not to read ahead, which suits a file larger than memory.
    bool random_access;
    // Room for later options. It must be zero.
    uint64_t reserved[8];
} SpiderOpenOptions;

// What an index's header says, and its kernel.
typedef struct SpiderInfo {
    // The number of bits.
    uint64_t len;
    // The number of ones.
    uint64_t ones;
    // The index as it is in its file, until it is closed. Write several in a row to make a
    // file for `spider_open_all`.
    const void *bytes;
    // The length of `bytes`.
    uint64_t file_bytes;
    // For a sidecar, the bit at which its bits start; otherwise `SPIDER_NONE`.
    uint64_t sidecar_offset;
    // The header's CRC-32, which identifies the content.
    uint32_t checksum;
    // The major and the minor version of the file format.
    uint16_t format_version[2];
    // "interleaved", "plain", "sparse" or "runs".
    char layout[16];
    // The kernel that queries run on.
    char kernel[16];
    // 1 or 2; or 0 in "sparse" and "runs".
    uint8_t select_levels;
    // Whether the zeros are sampled too.
    bool select0;
    // Room for later fields.
    uint64_t reserved[8];
} SpiderInfo;

// A run of ones.
typedef struct SpiderRun {
    // The position of its first one.
    uint64_t start;
    // The position after its last.
    uint64_t end;
} SpiderRun;

// So many bytes, which may hold zeros.
typedef struct SpiderBytes {
    // The first of them.
    const void *bytes;
    // How many there are.
    size_t size;
} SpiderBytes;

// A place where a pattern occurs.
typedef struct SpiderHit {
    // The number of the document, from 0.
    uint64_t document;
    // The bytes of that document before the match.
    uint64_t offset;
} SpiderHit;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// `spider_rank1` for each position.
//
// A batch overlaps its cache misses, so on a large index it is several times as fast as a loop.
// Its arrays must not overlap. After a failure `answers` is unspecified.
enum SpiderStatus spider_rank1_batch(const struct SpiderIndex *index,
                                     const uint64_t *positions,
                                     uint64_t *answers,
                                     size_t count);

// `spider_rank0` for each position.
enum SpiderStatus spider_rank0_batch(const struct SpiderIndex *index,
                                     const uint64_t *positions,
                                     uint64_t *answers,
                                     size_t count);

// `spider_select1` for each rank.
enum SpiderStatus spider_select1_batch(const struct SpiderIndex *index,
                                       const uint64_t *ranks,
                                       uint64_t *answers,
                                       size_t count);

// `spider_select0` for each rank.
enum SpiderStatus spider_select0_batch(const struct SpiderIndex *index,
                                       const uint64_t *ranks,
                                       uint64_t *answers,
                                       size_t count);

// `spider_get` for each position.
enum SpiderStatus spider_get_batch(const struct SpiderIndex *index,
                                   const uint64_t *positions,
                                   bool *answers,
                                   size_t count);

// `spider_next1` for each position.
enum SpiderStatus spider_next1_batch(const struct SpiderIndex *index,
                                     const uint64_t *positions,
                                     uint64_t *answers,
                                     size_t count);

// `spider_prev1` for each position.
enum SpiderStatus spider_prev1_batch(const struct SpiderIndex *index,
                                     const uint64_t *positions,
                                     uint64_t *answers,
                                     size_t count);

// `spider_nearest1` for each position.
enum SpiderStatus spider_nearest1_batch(const struct SpiderIndex *index,
                                        const uint64_t *positions,
                                        uint64_t *answers,
                                        size_t count);

// `spider_get_rank1` for each position.
enum SpiderStatus spider_get_rank1_batch(const struct SpiderIndex *index,
                                         const uint64_t *positions,
                                         bool *bits,
                                         uint64_t *answers,
                                         size_t count);

// Builds an index of `len` bits, least significant first, from bit `offset` of `bits` on.
//
// It goes to the file `path`, which is replaced all at once, or to memory if `path` is null.
// It is then opened as `*index`. With a path, `index` may be null. A signal that ends the
// process leaves a file `.spider-index-*.tmp` beside the path.
enum SpiderStatus spider_build(const void *bits,
                               uint64_t offset,
                               uint64_t len,
                               const char *path,
                               const struct SpiderBuildOptions *options,
                               struct SpiderIndex **index);

// Starts a build from a stream, to the file `path`, or to memory if `path` is null.
// End it with `spider_builder_finish` or `spider_builder_abandon`.
enum SpiderStatus spider_builder_new(const char *path,
                                     const struct SpiderBuildOptions *options,
                                     struct SpiderBuilder **builder);

// Appends `len` bits, least significant first, from bit `offset` of `bits` on.
enum SpiderStatus spider_builder_push_bits(struct SpiderBuilder *builder,
                                           const void *bits,
                                           uint64_t offset,
                                           uint64_t len);

// Appends `count` copies of `bit`.
enum SpiderStatus spider_builder_push_run(struct SpiderBuilder *builder, bool bit, uint64_t count);

// Appends a one at each position, with zeros before it. Each must be past the bits so far.
enum SpiderStatus spider_builder_push_positions(struct SpiderBuilder *builder,
                                                const uint64_t *positions,
                                                size_t count);

// Completes the index and opens it as `*index`, which may be null if it goes to a file.
// The builder is freed, even by a failure.
enum SpiderStatus spider_builder_finish(struct SpiderBuilder *builder, struct SpiderIndex **index);

// Frees a builder, and leaves its path as it was. Null is allowed.
void spider_builder_abandon(struct SpiderBuilder *builder);

// Gives `SPIDER_WOULD_REPLACE` if a build from the file `input` to `output` looks like a slip:
// `output` is neither empty nor an index, and it has the input's ending or the input is an index.
//
// A build sees only bytes, so by itself it makes only the second check.
enum SpiderStatus spider_check_output(const char *output, const char *input);

// Maps a file of indexes, and reads each one's header. After a failure `*file` is null.
enum SpiderStatus spider_file_open(const char *path,
                                   const struct SpiderOpenOptions *options,
                                   struct SpiderFile **file);

// As `spider_file_open`, over bytes that outlive the file and all that is opened from it.
enum SpiderStatus spider_file_from_bytes(const void *bytes,
                                         size_t size,
                                         const struct SpiderOpenOptions *options,
                                         struct SpiderFile **file);

// The number of indexes in a file.
enum SpiderStatus spider_file_len(const struct SpiderFile *file, size_t *count);

// Opens the index of this number, from 0. It must be closed, and may outlive the file.
enum SpiderStatus spider_file_index(const struct SpiderFile *file,
                                    size_t number,
                                    struct SpiderIndex **index);

// Opens the index of this name, likewise.
enum SpiderStatus spider_file_named(const struct SpiderFile *file,
                                    const char *name,
                                    struct SpiderIndex **index);

// Frees a file. Null is allowed.
void spider_file_close(struct SpiderFile *file);

// Maps the indexes that follow one another from byte `offset` to the end of a file.
//
// `*count` is the number in the file. The first `capacity` of them at most are stored in
// `indexes`, and each of those must be closed. A capacity of 0 only counts them.
enum SpiderStatus spider_open_all(const char *path,
                                  uint64_t offset,
                                  const struct SpiderOpenOptions *options,
                                  struct SpiderIndex **indexes,
                                  size_t capacity,
                                  size_t *count);

// As `spider_open_all`, over bytes that outlive the indexes.
enum SpiderStatus spider_all_from_bytes(const void *bytes,
                                        size_t size,
                                        const struct SpiderOpenOptions *options,
                                        struct SpiderIndex **indexes,
                                        size_t capacity,
                                        size_t *count);

// Maps the index in a file, in constant time. After a failure `*index` is null.
enum SpiderStatus spider_open(const char *path,
                              const struct SpiderOpenOptions *options,
                              struct SpiderIndex **index);

// Opens the index that is exactly these bytes, at any alignment and with no copy.
// They must outlive it.
enum SpiderStatus spider_from_bytes(const void *bytes,
                                    size_t size,
                                    const struct SpiderOpenOptions *options,
                                    struct SpiderIndex **index);

// Frees an index. Null is allowed.
void spider_close(struct SpiderIndex *index);

// Checks every byte. The message names the damaged section.
enum SpiderStatus spider_verify(const struct SpiderIndex *index);

// The index's name, or null if it has none. It is valid until the index is closed.
enum SpiderStatus spider_name(const struct SpiderIndex *index, const char **name);

// The bytes that were stored with the index, or null and 0 if there are none. They are valid
// until it is closed, and in a mapped file they are as aligned as the index, up to 64 bytes.
enum SpiderStatus spider_attachment(const struct SpiderIndex *index,
                                    const void **bytes,
                                    size_t *size);

// Describes an index.
enum SpiderStatus spider_info(const struct SpiderIndex *index, struct SpiderInfo *info);

// Stores the positions of the ones from `*start` up to, and not including, `end`: `capacity` of
// them at most. `*count` is how many, and `*start` moves past the last, so a loop can call this
// until `*count` is 0.
enum SpiderStatus spider_ones(const struct SpiderIndex *index,
                              uint64_t *start,
                              uint64_t end,
                              uint64_t *answers,
                              size_t capacity,
                              size_t *count);

// As `spider_ones`, for the runs of ones, which are cut to the range.
enum SpiderStatus spider_runs(const struct SpiderIndex *index,
                              uint64_t *start,
                              uint64_t end,
                              struct SpiderRun *answers,
                              size_t capacity,
                              size_t *count);

// The number of bits.
enum SpiderStatus spider_len(const struct SpiderIndex *index, uint64_t *answer);

// The number of ones.
enum SpiderStatus spider_count_ones(const struct SpiderIndex *index, uint64_t *answer);

// The number of zeros.
enum SpiderStatus spider_count_zeros(const struct SpiderIndex *index, uint64_t *answer);

// The ones from `start` up to, and not including, `end`. Any part past the last bit is ignored.
enum SpiderStatus spider_count_ones_in(const struct SpiderIndex *index,
                                       uint64_t start,
                                       uint64_t end,
                                       uint64_t *answer);

// The bit at `position`.
enum SpiderStatus spider_get(const struct SpiderIndex *index, uint64_t position, bool *answer);

// The `width` bits, at most 64, from `position` on. The first is the least significant.
enum SpiderStatus spider_get_bits(const struct SpiderIndex *index,
                                  uint64_t position,
                                  uint32_t width,
                                  uint64_t *answer);

// The bit at `position`, and the ones before it.
enum SpiderStatus spider_get_rank1(const struct SpiderIndex *index,
                                   uint64_t position,
                                   bool *bit,
                                   uint64_t *answer);

// The ones before `position`. Past the end, that is all of them.
enum SpiderStatus spider_rank1(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The zeros before `position`. Past the end, that is all of them.
enum SpiderStatus spider_rank0(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The position of the one that has `rank` ones before it.
enum SpiderStatus spider_select1(const struct SpiderIndex *index, uint64_t rank, uint64_t *answer);

// The position of the zero that has `rank` zeros before it.
enum SpiderStatus spider_select0(const struct SpiderIndex *index, uint64_t rank, uint64_t *answer);

// The first one at or after `position`, or `SPIDER_NONE`.
enum SpiderStatus spider_next1(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The first zero at or after `position`, or `SPIDER_NONE`.
enum SpiderStatus spider_next0(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The last one at or before `position`, or `SPIDER_NONE`.
enum SpiderStatus spider_prev1(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The last zero at or before `position`, or `SPIDER_NONE`.
enum SpiderStatus spider_prev0(const struct SpiderIndex *index,
                               uint64_t position,
                               uint64_t *answer);

// The one that is nearest to `position`, the lower of two as near, or `SPIDER_NONE`.
enum SpiderStatus spider_nearest1(const struct SpiderIndex *index,
                                  uint64_t position,
                                  uint64_t *answer);

// Builds the index of `a` and `b` combined bit by bit. `operation` is "and", "or", "xor" or
// "minus"; or "not", for which `b` is null. The shorter counts as padded with zeros.
//
// The rest is as for `spider_build`, but the default layout is "auto".
enum SpiderStatus spider_combine(const char *operation,
                                 const struct SpiderIndex *a,
                                 const struct SpiderIndex *b,
                                 const char *path,
                                 const struct SpiderBuildOptions *options,
                                 struct SpiderIndex **index);

// As `spider_combine`, over `count` indexes in one pass. "minus" takes all the others from the
// first, and "not" takes one index. With no indexes, the result has no bits.
enum SpiderStatus spider_combine_many(const char *operation,
                                      const struct SpiderIndex *const *indexes,
                                      size_t count,
                                      const char *path,
                                      const struct SpiderBuildOptions *options,
                                      struct SpiderIndex **index);

// Counts the ones of what `spider_combine_many` would build, and builds nothing.
enum SpiderStatus spider_combine_count(const char *operation,
                                       const struct SpiderIndex *const *indexes,
                                       size_t count,
                                       uint64_t *ones);

// The message of this thread's latest failure, or "". It is valid until the thread's next one.
const char *spider_last_error(void);

// Maps the text index in a file, which `spider-index text build` makes. With null options, it
// is read at random, so a few searches read little. After a failure `*text` is null.
enum SpiderStatus spider_text_open(const char *path,
                                   const struct SpiderOpenOptions *options,
                                   struct SpiderText **text);

// Opens the text index among the members of an open file, which it may outlive.
enum SpiderStatus spider_text_from_file(const struct SpiderFile *file, struct SpiderText **text);

// Frees a text index. Null is allowed.
void spider_text_close(struct SpiderText *text);

// Checks every byte. The message names the damaged section.
enum SpiderStatus spider_text_verify(const struct SpiderText *text);

// The number of documents.
enum SpiderStatus spider_text_document_count(const struct SpiderText *text, uint64_t *answer);

// The bytes in a document.
enum SpiderStatus spider_text_document_len(const struct SpiderText *text,
                                           uint64_t document,
                                           uint64_t *answer);

// The name of a document. It may be any bytes, does not end with a zero, and lives as long as `text`.
enum SpiderStatus spider_text_document_name(const struct SpiderText *text,
                                            uint64_t document,
                                            struct SpiderBytes *answer);

// The number of the one document whose name is these `size` bytes.
enum SpiderStatus spider_text_find_document(const struct SpiderText *text,
                                            const void *name,
                                            size_t size,
                                            uint64_t *answer);

// How often a pattern of `size` bytes occurs, overlaps included. An empty pattern is an error.
enum SpiderStatus spider_text_count(const struct SpiderText *text,
                                    const void *pattern,
                                    size_t size,
                                    uint64_t *answer);

// `spider_text_count` for each of `count` patterns, several times as fast as a loop.
enum SpiderStatus spider_text_count_batch(const struct SpiderText *text,
                                          const struct SpiderBytes *patterns,
                                          uint64_t *answers,
                                          size_t count);

// Stores the hits of a pattern in order, and their number in `*count`. If there are more than
// `capacity`, it stores so many, which need not be the first. `spider_text_count` says how many
// there are.
enum SpiderStatus spider_text_locate(const struct SpiderText *text,
                                     const void *pattern,
                                     size_t size,
                                     struct SpiderHit *hits,
                                     size_t capacity,
                                     size_t *count);

// Copies `size` bytes of a document, from byte `start` on, to `bytes`.
enum SpiderStatus spider_text_extract(const struct SpiderText *text,
                                      uint64_t document,
                                      uint64_t start,
                                      void *bytes,
                                      size_t size);

// Builds a matrix of `count` unsigned values, each of `width` bytes: 1, 2, 4 or 8.
//
// It goes to the file `path`, which is replaced all at once, or to memory if `path` is null.
// It is then opened as `*matrix`. With a path, `matrix` may be null.
enum SpiderStatus spider_wavelet_build(const void *values,
                                       size_t width,
                                       size_t count,
                                       const char *path,
                                       struct SpiderWavelet **matrix);

// Maps the matrix in a file. After a failure `*matrix` is null.
enum SpiderStatus spider_wavelet_open(const char *path,
                                      const struct SpiderOpenOptions *options,
                                      struct SpiderWavelet **matrix);

// Opens the matrix among the indexes of an open file, which it may outlive.
enum SpiderStatus spider_wavelet_from_file(const struct SpiderFile *file,
                                           struct SpiderWavelet **matrix);

// Frees a matrix. Null is allowed.
void spider_wavelet_close(struct SpiderWavelet *matrix);

// Checks every byte. The message names the damaged section.
enum SpiderStatus spider_wavelet_verify(const struct SpiderWavelet *matrix);

// The number of values.
enum SpiderStatus spider_wavelet_len(const struct SpiderWavelet *matrix, uint64_t *answer);

// The value at `position`.
enum SpiderStatus spider_wavelet_get(const struct SpiderWavelet *matrix,
                                     uint64_t position,
                                     uint64_t *answer);

// How often `value` occurs before `position`. Past the end, that is its whole count.
enum SpiderStatus spider_wavelet_rank(const struct SpiderWavelet *matrix,
                                      uint64_t value,
                                      uint64_t position,
                                      uint64_t *answer);

// The position of the `value` that has `rank` like it before it.
enum SpiderStatus spider_wavelet_select(const struct SpiderWavelet *matrix,
                                        uint64_t value,
                                        uint64_t rank,
                                        uint64_t *answer);

// How many values from `low` to `high` are at the positions from `start` to `end`. Each range
// excludes its end.
enum SpiderStatus spider_wavelet_count(const struct SpiderWavelet *matrix,
                                       uint64_t start,
                                       uint64_t end,
                                       uint64_t low,
                                       uint64_t high,
                                       uint64_t *answer);

// The value that has `k` others before it when those from `start` up to, and not including,
// `end` are sorted.
enum SpiderStatus spider_wavelet_quantile(const struct SpiderWavelet *matrix,
                                          uint64_t start,
                                          uint64_t end,
                                          uint64_t k,
                                          uint64_t *answer);

// `spider_wavelet_get` for each position.
enum SpiderStatus spider_wavelet_get_batch(const struct SpiderWavelet *matrix,
                                           const uint64_t *positions,
                                           uint64_t *answers,
                                           size_t count);

// `spider_wavelet_rank` for each value and position.
enum SpiderStatus spider_wavelet_rank_batch(const struct SpiderWavelet *matrix,
                                            const uint64_t *values,
                                            const uint64_t *positions,
                                            uint64_t *answers,
                                            size_t count);

// `spider_wavelet_select` for each value and rank.
enum SpiderStatus spider_wavelet_select_batch(const struct SpiderWavelet *matrix,
                                              const uint64_t *values,
                                              const uint64_t *ranks,
                                              uint64_t *answers,
                                              size_t count);

// Starts a file of indexes, which appears whole or not at all.
// End it with `spider_writer_finish` or `spider_writer_abandon`.
enum SpiderStatus spider_writer_new(const char *path, struct SpiderWriter **writer);

// Starts a build for `spider_writer_push`. It is in memory while it is small, and then in a
// nameless file beside the writer's.
enum SpiderStatus spider_writer_builder(const struct SpiderWriter *writer,
                                        const struct SpiderBuildOptions *options,
                                        struct SpiderBuilder **builder);

// Completes an index and appends it. The builder is freed, even by a failure.
// A name that the file has already is refused.
enum SpiderStatus spider_writer_push(struct SpiderWriter *writer, struct SpiderBuilder *builder);

// Appends a copy of an open index.
enum SpiderStatus spider_writer_push_index(struct SpiderWriter *writer,
                                           const struct SpiderIndex *index);

// Puts the file in place. It needs at least one index. The writer is freed, even by a failure.
enum SpiderStatus spider_writer_finish(struct SpiderWriter *writer);

// Frees a writer, and leaves its path as it was. Null is allowed.
void spider_writer_abandon(struct SpiderWriter *writer);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SPIDER_INDEX_H */

#undef SPIDER_BUILD_RESERVED
