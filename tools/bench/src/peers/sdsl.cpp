// Grows patterns from their middle with sdsl-lite's bidirectional_search.
//
// Usage: sdsl TEXT REVERSED_TEXT SHAPE, where SHAPE is "balanced" or "hu-tucker". It prints the
// size of the two indexes. Then, for each line "LENGTH FILE" on stdin, it searches the patterns of
// that length in FILE, and prints a digest of their counts and the seconds taken.

#include <chrono>
#include <fstream>
#include <iostream>
#include <iterator>
#include <sdsl/suffix_arrays.hpp>
#include <string>

// Only counts are asked for, so the suffix array is sampled as sparsely as it can be.
template <class Tree> using Csa = sdsl::csa_wt<Tree, 1 << 20, 1 << 20>;

template <class Index> void load_or_build(Index& index, const std::string& text, const std::string& shape) {
    const std::string saved = text + "." + shape;
    if (sdsl::load_from_file(index, saved)) return;
    sdsl::cache_config config(true, sdsl::util::dirname(text));
    sdsl::construct(index, text, config, 1);
    sdsl::store_to_file(index, saved);
}

template <class Index> void serve(char** argv) {
    Index forward, backward;
    load_or_build(forward, argv[1], argv[3]);
    load_or_build(backward, argv[2], argv[3]);
    std::cout << sdsl::size_in_bytes(forward) + sdsl::size_in_bytes(backward) << std::endl;

    size_t length;
    for (std::string path; std::cin >> length >> std::ws && std::getline(std::cin, path);) {
        std::ifstream file(path, std::ios::binary);
        const std::string patterns(std::istreambuf_iterator<char>(file), {});
        uint64_t digest = 0;
        const auto start = std::chrono::steady_clock::now();
        for (size_t at = 0; at < patterns.size(); at += length) {
            uint64_t f_low = 0, f_high = forward.size() - 1, b_low = 0, b_high = f_high, count = 1;
            size_t left = at + length / 2, right = left;
            for (size_t step = 0; step < length && count > 0; ++step) {
                count = step % 2 == 0
                    ? sdsl::bidirectional_search(backward, b_low, b_high, f_low, f_high, patterns[right++],
                                                 b_low, b_high, f_low, f_high)
                    : sdsl::bidirectional_search(forward, f_low, f_high, b_low, b_high, patterns[--left],
                                                 f_low, f_high, b_low, b_high);
            }
            digest = digest * 0x100000001b3 + count;
        }
        const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
        std::cout << digest << ' ' << seconds.count() << std::endl;
    }
}

int main(int argc, char** argv) {
    if (argc != 4) return 2;
    if (std::string(argv[3]) == "balanced") {
        serve<Csa<sdsl::wt_blcd<>>>(argv);
    } else {
        serve<Csa<sdsl::wt_hutu<>>>(argv);
    }
}
