/* Checks every answer against brute force, from several threads that share one index.
 *
 * `answers` prints the records, as JSON Lines. `answers INDEX...` tests indexes of them. */

#include <pthread.h>

#include "test.h"

enum { LONGEST = 5, WORDS = 1365, PATTERNS = 85, BATCH = 3000, THREADS = 4 };

static const char LETTERS[] = {'\0', 'a', 'b', 'c'};

typedef struct {
    char data[LONGEST + 1];
    size_t len;
    /* A word is a key if it has records. Record r has the weight `weight`, and r times "v" as its value. */
    size_t records;
    uint64_t weight;
} word;

/* The keys are in key order. */
static word keys[WORDS], patterns[PATTERNS];
static size_t key_count, pattern_count;

static void make_words(word prefix) {
    static uint32_t random = 1;
    random = random * 1664525 + 1013904223;
    prefix.records = prefix.len == 0 ? 0 : (random >> 16) % 8;
    prefix.weight = 1 + (random >> 24) % 9;
    if (prefix.records >= 1 && prefix.records <= 3) keys[key_count++] = prefix;
    if (prefix.len <= 3) patterns[pattern_count++] = prefix;
    for (size_t letter = 0; prefix.len < LONGEST && letter < sizeof LETTERS; letter++) {
        word longer = prefix;
        longer.data[longer.len++] = LETTERS[letter];
        make_words(longer);
    }
}

static void print_records(void) {
    for (const word *key = keys; key < keys + key_count; key++) {
        for (size_t record = 1; record <= key->records; record++) {
            printf("{\"key\": \"");
            for (size_t at = 0; at < key->len; at++) printf("\\u%04x", key->data[at]);
            printf("\", \"weight\": %d, \"value\": \"%.*s\"}\n", (int)key->weight, (int)record, "vvv");
        }
    }
}

static uint64_t weight_of(const word *key) { return key->weight * key->records; }

/* The fewest mismatches of `pattern` at any place in `key`, or more than any if it does not fit. */
static size_t distance_of(const word *key, const word *pattern) {
    size_t least = LONGEST + 1;
    for (size_t start = 0; start + pattern->len <= key->len; start++) {
        size_t differences = 0;
        for (size_t at = 0; at < pattern->len; at++) differences += key->data[start + at] != pattern->data[at];
        if (differences < least) least = differences;
    }
    return least;
}

static uint64_t brute_count(const word *pattern, uint32_t by) {
    uint64_t count = 0;
    for (const word *key = keys; key < keys + key_count; key++) {
        uint64_t matches = 0, new_nodes = 0;
        for (size_t end = pattern->len; end <= key->len; end++) {
            if (memcmp(key->data + end - pattern->len, pattern->data, pattern->len) != 0) continue;
            matches++;
            new_nodes += key == keys || key[-1].len < end || memcmp(key[-1].data, key->data, end) != 0;
        }
        uint64_t counts[] = {matches > 0, matches > 0 ? weight_of(key) : 0, matches * weight_of(key), new_nodes};
        count += counts[by];
    }
    return count;
}

static void check_counts(const ambitrie_index *index, size_t threads) {
    ambitrie_text *batch = malloc(BATCH * sizeof *batch);
    uint64_t *plain = malloc(BATCH * sizeof *plain), *ruled = malloc(BATCH * sizeof *ruled);
    for (size_t at = 0; at < BATCH; at++) {
        batch[at] = (ambitrie_text){patterns[at % PATTERNS].data, patterns[at % PATTERNS].len};
    }
    ambitrie_query *rules;
    OK(ambitrie_query_new(AMBITRIE_IGNORE_CASE, 0, &rules));
    for (uint32_t by = AMBITRIE_BY_KEYS; by <= AMBITRIE_BY_PATHS; by++) {
        OK(ambitrie_count_many(index, batch, BATCH, NULL, by, threads, plain));
        OK(ambitrie_count_many(index, batch, PATTERNS, rules, by, threads, ruled));
        for (size_t number = 0; number < PATTERNS; number++) {
            uint64_t count, expected = brute_count(&patterns[number], by);
            OK(ambitrie_count(index, batch[number].data, batch[number].len, by, &count));
            CHECK(count == expected && ruled[number] == expected);
            for (size_t at = number; at < BATCH; at += PATTERNS) CHECK(plain[at] == expected);
        }
    }
    ambitrie_query_free(rules);
    free(batch), free(plain), free(ruled);
}

static void check_records(const ambitrie_index *index) {
    size_t id, total;
    for (size_t number = 0; number < key_count; number++) {
        const word *key = &keys[number];
        uint64_t weight;
        ambitrie_text values[2];
        OK(ambitrie_get(index, key->data, key->len, &id));
        OK(ambitrie_weight(index, id, &weight));
        CHECK(id == number && weight == weight_of(key));
        OK(ambitrie_values(index, id, NULL, 0, &total));
        CHECK(total == key->records);
        OK(ambitrie_values(index, id, values, COUNT_OF(values), &total));
        for (size_t at = 0; at < total && at < COUNT_OF(values); at++) CHECK(equals(values[at], "vv", at + 1));
    }
    CHECK(ambitrie_get(index, "aaaaaa", 6, &id) == AMBITRIE_NONE);
}

/* Checks that `list` has each key within `limit` mismatches of `pattern`, in `order`, and frees it. */
static void check_list(ambitrie_keys *list, uint32_t order, const word *pattern, size_t limit) {
    size_t left = 0, id, distance;
    for (id = 0; id < key_count; id++) left += distance_of(&keys[id], pattern) <= limit;
    ambitrie_text text;
    for (uint64_t last = 0; left > 0; left--) {
        OK(ambitrie_keys_next(list, &text, &id, &distance));
        CHECK(equals(text, keys[id].data, keys[id].len));
        CHECK(distance <= limit && distance == distance_of(&keys[id], pattern));
        uint64_t rank = order == AMBITRIE_RANKED ? distance * 100 + 99 - weight_of(&keys[id]) : 0;
        CHECK(rank * WORDS + id + 1 > last);
        last = rank * WORDS + id + 1;
    }
    CHECK(ambitrie_keys_next(list, NULL, NULL, NULL) == AMBITRIE_NONE);
    CHECK(ambitrie_keys_next(list, &text, NULL, NULL) == AMBITRIE_NONE);
    ambitrie_keys_free(list);
}

static void check_searches(const ambitrie_index *index, size_t first) {
    for (size_t number = first; number < PATTERNS; number += THREADS) {
        for (size_t limit = 0; limit <= 1; limit++) {
            ambitrie_query *query;
            ambitrie_keys *sorted, *ranked;
            OK(ambitrie_query_new(limit ? AMBITRIE_MISMATCHES : 0, limit, &query));
            OK(ambitrie_query_add(query, AMBITRIE_ALL, patterns[number].data, patterns[number].len));
            OK(ambitrie_search(index, query, AMBITRIE_SORTED, &sorted));
            OK(ambitrie_search(index, query, AMBITRIE_RANKED, &ranked));
            ambitrie_query_free(query);
            check_list(sorted, AMBITRIE_SORTED, &patterns[number], limit);
            check_list(ranked, AMBITRIE_RANKED, &patterns[number], limit);
        }
    }
}

static word grown(word pattern, uint32_t side, char letter) {
    if (side == AMBITRIE_LEFT) memmove(pattern.data + 1, pattern.data, pattern.len);
    pattern.data[side == AMBITRIE_LEFT ? 0 : pattern.len] = letter;
    pattern.len++;
    return pattern;
}

static void check_context(ambitrie_cursor *cursor, uint32_t side, const word *pattern) {
    ambitrie_text symbols[sizeof LETTERS];
    uint64_t counts[sizeof LETTERS];
    size_t found, expected = 0;
    OK(ambitrie_cursor_context(cursor, side, AMBITRIE_BY_KEYS, symbols, counts, sizeof LETTERS, &found));
    for (size_t at = 0; at < found; at++) {
        word longer = grown(*pattern, side, symbols[at].data[0]);
        CHECK(symbols[at].len == 1 && counts[at] == brute_count(&longer, AMBITRIE_BY_KEYS));
        CHECK(at == 0 || counts[at] <= counts[at - 1]);
    }
    for (size_t letter = 0; letter < sizeof LETTERS; letter++) {
        word longer = grown(*pattern, side, LETTERS[letter]);
        expected += brute_count(&longer, AMBITRIE_BY_KEYS) > 0;
    }
    CHECK(found == expected);
    OK(ambitrie_cursor_context(cursor, side, AMBITRIE_BY_KEYS, symbols, counts, 1, &found));
    CHECK(found == (expected > 0));
}

/* Takes random steps, with a copy of the cursor for each. Frees `cursor`. */
static void check_walk(ambitrie_cursor *cursor, uint32_t random) {
    word pattern = {0};
    for (int step = 0; step < 150; step++) {
        random = random * 1664525 + 1013904223;
        uint32_t side = random >> 31, choice = (random >> 16) % 6, by = (random >> 24) % 4;
        if (choice < sizeof LETTERS) {
            word longer = grown(pattern, side, LETTERS[choice]);
            int occurs = brute_count(&longer, AMBITRIE_BY_KEYS) > 0;
            CHECK(ambitrie_cursor_extend(cursor, side, &LETTERS[choice], 1) == (occurs ? AMBITRIE_OK : AMBITRIE_NONE));
            if (occurs) pattern = longer;
        } else if (pattern.len == 0) {
            CHECK(ambitrie_cursor_shorten(cursor, side) == AMBITRIE_NONE);
        } else {
            OK(ambitrie_cursor_shorten(cursor, side));
            memmove(pattern.data, pattern.data + (side == AMBITRIE_LEFT), --pattern.len);
        }
        ambitrie_cursor *copy;
        ambitrie_keys *list;
        OK(ambitrie_cursor_keys(cursor, step % 2, &list));
        OK(ambitrie_cursor_copy(cursor, &copy));
        ambitrie_cursor_free(cursor);
        cursor = copy;

        uint64_t count;
        ambitrie_text text;
        OK(ambitrie_cursor_count(cursor, by, &count));
        OK(ambitrie_cursor_text(cursor, &text));
        CHECK(count == brute_count(&pattern, by) && equals(text, pattern.data, pattern.len));
        check_context(cursor, side, &pattern);
        check_list(list, step % 2, &pattern, 0);
    }
    ambitrie_cursor_free(cursor);
}

typedef struct {
    pthread_t thread;
    size_t number;
    const ambitrie_index *index;
} worker;

static void *work(void *argument) {
    const worker *self = argument;
    uint64_t count;
    char own[32];
    CHECK(*ambitrie_last_error() == '\0');
    snprintf(own, sizeof own, "`by` is %zu", 100 + self->number);
    FAILS(ambitrie_count(self->index, "", 0, 100 + self->number, &count), ARGUMENT, own);

    ambitrie_cursor *cursor;
    check_counts(self->index, self->number);
    check_records(self->index);
    check_searches(self->index, self->number);
    OK(ambitrie_cursor_new(self->index, &cursor));
    check_walk(cursor, self->number);

    /* No other thread's error has replaced this one's. */
    CHECK(strstr(ambitrie_last_error(), own));
    return NULL;
}

static void check_index(const char *path) {
    ambitrie_index *index;
    worker workers[THREADS];
    OK(ambitrie_open(path, &index));
    for (size_t number = 0; number < THREADS; number++) {
        workers[number] = (worker){.number = number, .index = index};
        CHECK(pthread_create(&workers[number].thread, NULL, work, &workers[number]) == 0);
    }
    for (size_t number = 0; number < THREADS; number++) CHECK(pthread_join(workers[number].thread, NULL) == 0);

    /* A cursor outlives the index, and a list outlives both. */
    ambitrie_cursor *cursor;
    ambitrie_keys *list;
    OK(ambitrie_cursor_new(index, &cursor));
    ambitrie_close(index);
    OK(ambitrie_cursor_keys(cursor, AMBITRIE_RANKED, &list));
    check_walk(cursor, THREADS);
    check_list(list, AMBITRIE_RANKED, &patterns[0], 0);
}

int main(int argc, char **argv) {
    make_words((word){0});
    if (argc == 1) print_records();
    for (int at = 1; at < argc; at++) check_index(argv[at]);
    return 0;
}
