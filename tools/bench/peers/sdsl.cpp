// sdsl-lite's bidirectional FM-index. It serves requests as src/lib.rs describes: "grow" grows each
// pattern from its middle, and "single" counts it.
//
// Usage: sdsl TEXT REVERSED_TEXT balanced|hu-tucker

#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sdsl/suffix_arrays.hpp>
#include <string>
#include <vector>

// Only counts are asked for, so the suffix array is sampled as sparsely as it can be.
template <class Tree> using Csa = sdsl::csa_wt<Tree, 1 << 20, 1 << 20>;

using Balanced = Csa<sdsl::wt_blcd<>>;
using HuTucker = Csa<sdsl::wt_hutu<>>;

template <class Index> void build(const std::string& text, const std::string& shape, sdsl::cache_config& cache) {
    Index index;
    sdsl::construct(index, text, cache, 1);
    if (!sdsl::store_to_file(index, text + ".part")) std::exit(1);
    std::filesystem::rename(text + ".part", text + "." + shape);
}

// Both shapes are built from one sort of the suffixes.
template <class Index> void load_or_build(Index& index, const std::string& text, const std::string& shape) {
    const std::string saved = text + "." + shape;
    if (!std::filesystem::exists(saved) ||
        std::filesystem::last_write_time(saved) < std::filesystem::last_write_time(text)) {
        sdsl::cache_config cache(false, sdsl::util::dirname(text));
        build<Balanced>(text, "balanced", cache);
        build<HuTucker>(text, "hu-tucker", cache);
        sdsl::util::delete_all_files(cache.file_map);
    }
    if (!sdsl::load_from_file(index, saved)) std::exit(1);
}

template <class Index> uint64_t grow(const Index& forward, const Index& backward, const std::string& pattern) {
    uint64_t f_low = 0, f_high = forward.size() - 1, b_low = 0, b_high = f_high, count = 1;
    size_t left = pattern.size() / 2, right = left;
    for (size_t step = 0; step < pattern.size() && count > 0; ++step) {
        count = step % 2 == 0
            ? sdsl::bidirectional_search(backward, b_low, b_high, f_low, f_high, pattern[right++],
                                         b_low, b_high, f_low, f_high)
            : sdsl::bidirectional_search(forward, f_low, f_high, b_low, b_high, pattern[--left],
                                         f_low, f_high, b_low, b_high);
    }
    return count;
}

template <class Index> void serve(char** argv) {
    Index forward, backward;
    load_or_build(forward, argv[1], argv[3]);
    load_or_build(backward, argv[2], argv[3]);
    std::cout << sdsl::size_in_bytes(forward) + sdsl::size_in_bytes(backward) << std::endl;

    for (std::string work, path; std::cin >> work >> std::ws && std::getline(std::cin, path);) {
        std::ifstream file(path, std::ios::binary);
        std::vector<std::string> patterns;
        for (std::string line; std::getline(file, line);) patterns.push_back(line);
        const bool grows = work == "grow";
        uint64_t digest = 0;
        const auto start = std::chrono::steady_clock::now();
        for (const auto& pattern : patterns) {
            const uint64_t count = grows ? grow(forward, backward, pattern)
                                         : sdsl::count(forward, pattern.begin(), pattern.end());
            digest = digest * 0x100000001b3 + count;
        }
        const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
        std::cout << digest << ' ' << seconds.count() << std::endl;
    }
}

int main(int argc, char** argv) {
    if (argc != 4) return 2;
    if (std::string(argv[3]) == "balanced") {
        serve<Balanced>(argv);
    } else {
        serve<HuTucker>(argv);
    }
}
