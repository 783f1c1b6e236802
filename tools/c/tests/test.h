/* What the tests share. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <ambitrie.h>

#define CHECK(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "%s:%d: %s\nlast error: %s\n", __FILE__, __LINE__, #condition, \
                    ambitrie_last_error()); \
            exit(1); \
        } \
    } while (0)

#define OK(call) CHECK((call) == AMBITRIE_OK)

/* The call gives the error `status`, with `words` in its message. */
#define FAILS(call, status, words) \
    CHECK((call) == AMBITRIE_ERROR_##status && strstr(ambitrie_last_error(), words))

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline int equals(ambitrie_text text, const char *data, size_t len) {
    return text.len == len && memcmp(text.data, data, len) == 0;
}
