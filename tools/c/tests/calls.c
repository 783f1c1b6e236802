/* Checks each flag and each error. `calls VERSION` runs in the folder that `tools/c/check` fills. */

#include "test.h"

static ambitrie_query *query_of(uint64_t flags, size_t distance, const char *pattern) {
    ambitrie_query *query;
    OK(ambitrie_query_new(flags, distance, &query));
    OK(ambitrie_query_add(query, AMBITRIE_ALL, pattern, strlen(pattern)));
    return query;
}

/* Checks that `query` finds the keys of `expected`, each of which ends in a comma, and frees it. */
static void check_finds(const ambitrie_index *index, ambitrie_query *query, const char *expected) {
    ambitrie_keys *keys;
    ambitrie_text key;
    uint64_t count;
    OK(ambitrie_count_query(index, query, AMBITRIE_BY_KEYS, &count));
    OK(ambitrie_search(index, query, AMBITRIE_SORTED, &keys));
    for (; *expected; expected += key.len + 1, count--) {
        OK(ambitrie_keys_next(keys, &key, NULL, NULL));
        CHECK(equals(key, expected, strcspn(expected, ",")));
    }
    CHECK(count == 0 && ambitrie_keys_next(keys, &key, NULL, NULL) == AMBITRIE_NONE);
    ambitrie_keys_free(keys);
    ambitrie_query_free(query);
}

static void check_flags(const ambitrie_index *words) {
    static const struct {
        uint64_t flags;
        size_t distance;
        const char *pattern, *keys;
    } cases[] = {
        {0, 0, "ban", "ban/d,banana,band,red band,"},
        {AMBITRIE_PREFIX, 0, "ban", "ban/d,banana,band,"},
        {AMBITRIE_SUFFIX, 0, "band", "band,red band,"},
        {AMBITRIE_EXACT, 0, "band", "band,"},
        {AMBITRIE_WORD, 0, "ban", "ban/d,"},
        {AMBITRIE_BASENAME, 0, "ban", "banana,band,red band,"},
        {AMBITRIE_IGNORE_CASE, 0, "Band", "Band,band,red band,"},
        {AMBITRIE_SMART_CASE, 0, "Band", "Band,"},
        {AMBITRIE_SMART_CASE, 0, "band", "Band,band,red band,"},
        {AMBITRIE_IGNORE_ACCENTS, 0, "cafe", "café,"},
        {AMBITRIE_GLOB, 0, "?an?", "Band,band,"},
        {AMBITRIE_REGEX, 0, "(na){2}|^f", "banana,fiend,"},
        {AMBITRIE_FUZZY | AMBITRIE_EXACT, 1, "band", "Band,ban/d,band,"},
        {AMBITRIE_MISMATCHES | AMBITRIE_EXACT, 1, "band", "Band,band,"},
        {AMBITRIE_FUZZY, 1, "feind", ""},
        {AMBITRIE_FUZZY | AMBITRIE_SWAPS, 1, "feind", "fiend,"},
        {AMBITRIE_IUPAC, 0, "AYGRT", "ACGGT,"},
        {AMBITRIE_BOTH_STRANDS, 0, "ACCG", "ACGGT,"},
    };
    for (size_t at = 0; at < COUNT_OF(cases); at++) {
        check_finds(words, query_of(cases[at].flags, cases[at].distance, cases[at].pattern), cases[at].keys);
    }

    ambitrie_query *query = query_of(0, 0, "d");
    OK(ambitrie_query_add(query, AMBITRIE_ANY, "ban", 3));
    OK(ambitrie_query_add(query, AMBITRIE_NOT, "/", 1));
    OK(ambitrie_query_add(query, AMBITRIE_ANY, "fie", 3));
    OK(ambitrie_query_add(query, AMBITRIE_ALL, "e", 1));
    check_finds(words, query, "fiend,red band,");
}

static void check_anchor(const ambitrie_index *words) {
    ambitrie_cursor *cursor;
    uint64_t count;
    OK(ambitrie_cursor_new(words, &cursor));
    OK(ambitrie_cursor_extend(cursor, AMBITRIE_RIGHT, "an", 2));
    CHECK(ambitrie_cursor_anchor_start(cursor) == AMBITRIE_NONE);
    OK(ambitrie_cursor_extend(cursor, AMBITRIE_LEFT, "b", 1));
    OK(ambitrie_cursor_anchor_start(cursor));
    OK(ambitrie_cursor_count(cursor, AMBITRIE_BY_KEYS, &count));
    CHECK(count == 3);
    OK(ambitrie_cursor_shorten(cursor, AMBITRIE_LEFT));
    OK(ambitrie_cursor_count(cursor, AMBITRIE_BY_KEYS, &count));
    CHECK(count == 5);
    ambitrie_cursor_free(cursor);
}

static void check_bad_files(ambitrie_index *words) {
    ambitrie_index *index = words;
    FAILS(ambitrie_open("absent", &index), IO, "absent");
    CHECK(index == NULL);
    FAILS(ambitrie_open("words.txt", &index), INDEX, "`ambitrie build`");
    FAILS(ambitrie_open("cut.ambi", &index), INDEX, "cut.ambi");
    FAILS(ambitrie_open(".", &index), INDEX, "");
    FAILS(ambitrie_open("\xff", &index), IO, "\xef\xbf\xbd");
}

static void check_bad_queries(const ambitrie_index *words) {
    ambitrie_query *query;
    ambitrie_keys *keys;
    uint64_t counts[3];
    FAILS(ambitrie_query_new(1ull << 40, 0, &query), ARGUMENT, "0x10000000000");
    FAILS(ambitrie_query_new(AMBITRIE_GLOB | AMBITRIE_FUZZY, 1, &query), ARGUMENT, "only one");
    FAILS(ambitrie_query_new(0, 1, &query), ARGUMENT, "`distance`");

    query = query_of(AMBITRIE_SWAPS, 0, "a");
    FAILS(ambitrie_search(words, query, AMBITRIE_SORTED, &keys), QUERY, "swaps");
    ambitrie_query_free(query);

    query = query_of(AMBITRIE_REGEX, 0, "a");
    FAILS(ambitrie_count_query(words, query, AMBITRIE_BY_PATHS, counts), QUERY, "paths");
    ambitrie_text batch[] = {{"a", 1}, {"(", 1}, {"[", 1}};
    FAILS(ambitrie_count_many(words, batch, 3, query, AMBITRIE_BY_KEYS, 2, counts), QUERY, "patterns[1]");
    OK(ambitrie_query_add(query, AMBITRIE_NOT, "\0(", 2));
    FAILS(ambitrie_search(words, query, AMBITRIE_RANKED, &keys), QUERY, "unclosed");
    CHECK(keys == NULL);
    ambitrie_query_free(query);
}

static void check_bad_symbols(void) {
    ambitrie_index *ints;
    ambitrie_cursor *cursor;
    ambitrie_text batch[] = {{"20 3", 4}, {"x", 1}};
    uint64_t counts[2];
    size_t id;
    OK(ambitrie_open("ints.ambi", &ints));
    OK(ambitrie_count_many(ints, batch, 1, NULL, AMBITRIE_BY_KEYS, 1, counts));
    CHECK(counts[0] == 1);
    FAILS(ambitrie_count_many(ints, batch, 2, NULL, AMBITRIE_BY_KEYS, 1, counts), QUERY, "patterns[1]");
    FAILS(ambitrie_count(ints, "x", 1, AMBITRIE_BY_KEYS, counts), QUERY, "integer");
    FAILS(ambitrie_get(ints, "x", 1, &id), QUERY, "integer");
    OK(ambitrie_cursor_new(ints, &cursor));
    FAILS(ambitrie_cursor_extend(cursor, AMBITRIE_LEFT, "x", 1), QUERY, "integer");
    ambitrie_cursor_free(cursor);
    ambitrie_close(ints);
}

static void check_bad_arguments(const ambitrie_index *words) {
    ambitrie_index *index;
    ambitrie_query *query = query_of(0, 0, "a");
    ambitrie_cursor *cursor, *copy;
    ambitrie_keys *keys;
    ambitrie_text text = {NULL, 1};
    uint64_t count;
    size_t size;
    OK(ambitrie_cursor_new(words, &cursor));

    FAILS(ambitrie_open(NULL, &index), ARGUMENT, "`path` is null");
    FAILS(ambitrie_open("words.ambi", NULL), ARGUMENT, "`index` is null");
    FAILS(ambitrie_count(NULL, "a", 1, 0, &count), ARGUMENT, "`index` is null");
    FAILS(ambitrie_count(words, NULL, 1, 0, &count), ARGUMENT, "`pattern` is null");
    FAILS(ambitrie_count(words, "a", (size_t)-1, 0, &count), ARGUMENT, "length");
    FAILS(ambitrie_count(words, "a", 1, 0, NULL), ARGUMENT, "`count` is null");
    FAILS(ambitrie_count_many(words, &text, 1, NULL, 0, 1, &count), ARGUMENT, "patterns[0]");
    FAILS(ambitrie_count_many(words, &text, 1, NULL, 0, 1, NULL), ARGUMENT, "`counts` is null");
    FAILS(ambitrie_count_query(words, NULL, 0, &count), ARGUMENT, "`query` is null");
    FAILS(ambitrie_get(words, "a", 1, NULL), ARGUMENT, "`id` is null");
    FAILS(ambitrie_weight(words, 8, &count), ARGUMENT, "has 8 keys");
    FAILS(ambitrie_values(words, (size_t)-1, NULL, 0, &size), ARGUMENT, "has 8 keys");
    FAILS(ambitrie_values(words, 0, NULL, 1, &size), ARGUMENT, "`values` is null");
    FAILS(ambitrie_query_add(query, 3, "a", 1), ARGUMENT, "`role` is 3");
    FAILS(ambitrie_search(words, query, 2, &keys), ARGUMENT, "`order` is 2");
    FAILS(ambitrie_keys_next(NULL, &text, NULL, NULL), ARGUMENT, "`keys` is null");
    FAILS(ambitrie_cursor_copy(NULL, &copy), ARGUMENT, "`cursor` is null");
    FAILS(ambitrie_cursor_extend(cursor, 2, "a", 1), ARGUMENT, "`side` is 2");
    FAILS(ambitrie_cursor_count(cursor, 4, &count), ARGUMENT, "`by` is 4");
    FAILS(ambitrie_cursor_context(cursor, 0, 0, &text, NULL, 1, &size), ARGUMENT, "`counts` is null");
    FAILS(ambitrie_cursor_keys(cursor, 2, &keys), ARGUMENT, "`order` is 2");

    OK(ambitrie_count_many(words, NULL, 0, NULL, 0, 0, NULL));
    OK(ambitrie_count(words, NULL, 0, AMBITRIE_BY_KEYS, &count));
    OK(ambitrie_values(words, 0, &text, 1, &size));
    CHECK(count == 8 && size == 0);
    ambitrie_close(NULL), ambitrie_query_free(NULL), ambitrie_keys_free(NULL), ambitrie_cursor_free(NULL);
    ambitrie_cursor_free(cursor);
    ambitrie_query_free(query);
}

int main(int argc, char **argv) {
    ambitrie_index *words;
    CHECK(argc == 2 && strcmp(ambitrie_version(), argv[1]) == 0);
    OK(ambitrie_open("words.ambi", &words));
    check_flags(words);
    check_anchor(words);
    check_bad_files(words);
    check_bad_queries(words);
    check_bad_symbols();
    check_bad_arguments(words);
    ambitrie_close(words);
    return 0;
}
