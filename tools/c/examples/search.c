/* search INDEX PATTERN: prints the keys that hold PATTERN, one to a line. On an error, exits with 2. */

#include <stdio.h>
#include <string.h>

#include <ambitrie.h>

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: search INDEX PATTERN\n");
        return 2;
    }

    ambitrie_index *index = NULL;
    ambitrie_query *query = NULL;
    ambitrie_keys *keys = NULL;
    int status = ambitrie_open(argv[1], &index);
    if (status == AMBITRIE_OK) status = ambitrie_query_new(0, 0, &query);
    if (status == AMBITRIE_OK) status = ambitrie_query_add(query, AMBITRIE_ALL, argv[2], strlen(argv[2]));
    if (status == AMBITRIE_OK) status = ambitrie_search(index, query, AMBITRIE_SORTED, &keys);

    ambitrie_text key;
    while (status == AMBITRIE_OK && !ferror(stdout)) {
        status = ambitrie_keys_next(keys, &key, NULL, NULL);
        if (status == AMBITRIE_OK) {
            fwrite(key.data, 1, key.len, stdout);
            putchar('\n');
        }
    }
    ambitrie_keys_free(keys);
    ambitrie_query_free(query);
    ambitrie_close(index);

    if (status < 0) {
        fprintf(stderr, "search: %s\n", ambitrie_last_error());
        return 2;
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        perror("search: cannot write");
        return 2;
    }
    return 0;
}
