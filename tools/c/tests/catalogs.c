/* Builds a catalog and looks records up in it. It runs in the folder that `tools/c/check` fills. */

#include "test.h"

#define TEXT(literal) {literal, sizeof literal - 1}

static int is(ambitrie_text text, const char *expected) {
    return equals(text, expected, strlen(expected));
}

static void build(const char *path, uint32_t flags) {
    static const ambitrie_text field = TEXT("country"), munich[] = {TEXT("München"), TEXT("")};
    static const ambitrie_text de = TEXT("DE"), us = TEXT("US");
    const ambitrie_record records[] = {
        {TEXT("Munich"), TEXT("m"), 1.5e6, munich, 2, &de},
        {TEXT("Munich"), TEXT("nd"), 0.5, NULL, 0, &us},
        {TEXT("New York"), TEXT("ny"), 8e6, NULL, 0, &us},
    };
    const ambitrie_record nameless = {TEXT(" "), TEXT("x"), 1, NULL, 0, &us};
    const ambitrie_record stray = {TEXT("caf\xe9"), TEXT("x"), 1, NULL, 0, &us};
    const ambitrie_record negative = {TEXT("a"), TEXT("x"), -1, NULL, 0, &us};
    const ambitrie_record no_values = {TEXT("a"), TEXT("x"), 1, NULL, 0, NULL};
    ambitrie_catalog_builder *builder;
    FAILS(ambitrie_catalog_builder_new(&field, 1, 64, &builder), ARGUMENT, "flags");
    OK(ambitrie_catalog_builder_new(&field, 1, flags, &builder));
    for (size_t n = 0; n < COUNT_OF(records); n++)
        OK(ambitrie_catalog_builder_add(builder, &records[n]));
    CHECK(ambitrie_catalog_builder_add(builder, &nameless) == AMBITRIE_NONE);
    FAILS(ambitrie_catalog_builder_add(builder, &records[0]), ARGUMENT, "comes twice");
    FAILS(ambitrie_catalog_builder_add(builder, &stray), ARGUMENT, "not UTF-8");
    FAILS(ambitrie_catalog_builder_add(builder, &negative), ARGUMENT, "weight -1");
    FAILS(ambitrie_catalog_builder_add(builder, &no_values), ARGUMENT, "values");
    OK(ambitrie_catalog_builder_write(builder, path));
}

/* Checks that the ids are those of `expected`, each of which ends in a comma, and frees them. */
static void check_ids(ambitrie_records *records, const char *expected) {
    ambitrie_found found;
    size_t n = 0;
    for (; *expected; expected += found.id.len + 1) {
        OK(ambitrie_records_get(records, n++, &found));
        CHECK(equals(found.id, expected, strcspn(expected, ",")));
    }
    CHECK(ambitrie_records_get(records, n, &found) == AMBITRIE_NONE);
    ambitrie_records_free(records);
}

static void look_up(const char *path, const char *reordered) {
    static char long_text[1001];
    const ambitrie_filter us = {TEXT("country"), TEXT("US")}, unknown = {TEXT("land"), TEXT("US")};
    const ambitrie_options in_us = {0, -1, &us, 1}, exactly = {5, 0, NULL, 0}, wrong = {5, -1, &unknown, 1};
    ambitrie_catalog *catalog;
    ambitrie_records *records;
    ambitrie_found found;
    ambitrie_text field;
    size_t count;
    OK(ambitrie_catalog_open(path, 0, &catalog));
    OK(ambitrie_catalog_fields(catalog, &field, 1, &count));
    CHECK(count == 1 && is(field, "country"));
    OK(ambitrie_suggest(catalog, NULL, 0, NULL, &records));
    check_ids(records, "ny,m,nd,");
    OK(ambitrie_suggest(catalog, "mun", 3, &in_us, &records));
    check_ids(records, "nd,");
    OK(ambitrie_suggest(catalog, "munick", 6, &exactly, &records));
    check_ids(records, "");
    OK(ambitrie_nearest(catalog, "munick", 6, NULL, &records));
    OK(ambitrie_records_get(records, 0, &found));
    CHECK(found.typos == 1 && is(found.matched, "") && found.highlight_count == 0);
    check_ids(records, "m,");
    OK(ambitrie_nearest(catalog, "York, New", 9, NULL, &records));
    check_ids(records, reordered);
    FAILS(ambitrie_suggest(catalog, "a", 1, &wrong, &records), QUERY, "\"land\"");
    CHECK(!records);
    memset(long_text, 'a', sizeof long_text);
    FAILS(ambitrie_nearest(catalog, long_text, sizeof long_text, NULL, &records), QUERY, "1000");
    FAILS(ambitrie_suggest(NULL, "a", 1, NULL, &records), ARGUMENT, "catalog");

    OK(ambitrie_suggest(catalog, "munhce", 6, NULL, &records));
    ambitrie_catalog_close(catalog);
    OK(ambitrie_records_get(records, 0, &found));
    CHECK(is(found.name, "Munich") && is(found.matched, "München") && is(found.values[0], "DE"));
    CHECK(found.weight == 1.5e6 && found.typos == 1 && found.highlight_count == 1);
    CHECK(found.highlights[0][0] == 0 && found.highlights[0][1] == strlen("Münche"));
    ambitrie_records_free(records);
}

static void damage(const char *path) {
    char bytes[1 << 14];
    FILE *file = fopen(path, "r+b");
    size_t len = fread(bytes, 1, sizeof bytes, file), at = 0;
    while (at + 8 < len && memcmp(bytes + at, "New York", 8))
        at++;
    CHECK(at + 8 < len && !fseek(file, (long)at, SEEK_SET) && fputc('F', file) == 'F' && !fclose(file));
}

int main(void) {
    ambitrie_catalog *catalog;
    ambitrie_catalog_builder *builder;
    ambitrie_index *index;
    build("towns.ambi", 0);
    look_up("towns.ambi", "");
    build("towns.ambi", AMBITRIE_COMPACT | AMBITRIE_ANY_ORDER);
    look_up("towns.ambi", "ny,");
    FAILS(ambitrie_open("towns.ambi", &index), INDEX, "ambitrie_catalog_open");
    FAILS(ambitrie_catalog_open("words.ambi", 0, &catalog), INDEX, "not an ambitrie catalog");
    damage("towns.ambi");
    FAILS(ambitrie_catalog_open("towns.ambi", 0, &catalog), INDEX, "catalog.names");
    OK(ambitrie_catalog_open("towns.ambi", AMBITRIE_UNVERIFIED, &catalog));
    ambitrie_catalog_close(catalog);
    OK(ambitrie_catalog_builder_new(NULL, 0, 0, &builder));
    FAILS(ambitrie_catalog_builder_write(builder, "absent/towns.ambi"), IO, "absent");
    ambitrie_catalog_builder_free(NULL);
    return 0;
}
