// SPDX-License-Identifier: GPL-3.0-or-later
// Our LDPC kernels beside GNU Radio's ldpc_decoder and IT++. All get the same matrix and the same
// noisy words, about half a decibel above the threshold, and stop when the checks hold. "failed" is
// the share of words that a decoder gave up on.

#include "phy/fec/ldpc/ldpc_decoder.h"

#include <benchmark/benchmark.h>
#include <filesystem>
#include <gnuradio/fec/ldpc_decoder.h>
#include <random>
#include <unistd.h>

// Both libraries guard headers with these names.
#undef GF2MAT_H
#undef LDPC_H
#include <itpp/comm/ldpc.h>

namespace gr::hamnet70::phy {
namespace {

constexpr int max_iterations = LdpcDecoder::default_max_iterations;

struct LdpcCase {
    const char* name;
    size_t frame_bytes; ///< fills the data columns, as the peers know no shortening
    size_t rows;
    double ebn0_db;

    size_t sent_bits(const LdpcCode& code) const
    {
        return code.word_bits(rows) - punctured_columns * code.lifting();
    }
};

/// gr-fec's decoder works on a dense matrix, so it is left out of the longest.
constexpr std::array ldpc_cases{ LdpcCase{ "90_bytes_rate_1_4", 90, 32, 1.2 },
                                 LdpcCase{ "90_bytes_rate_1_2", 90, 12, 2.0 },
                                 LdpcCase{ "176_bytes_rate_0.88", 176, 5, 4.6 },
                                 LdpcCase{ "1584_bytes_rate_1_2", 1584, 24, 1.2 } };

struct Workload {
    explicit Workload(const LdpcCase& chosen)
        : code(chosen.frame_bytes, chosen.rows <= 5 ? 0.88 : 0.5), rows(chosen.rows)
    {
        std::mt19937 random(1);
        const size_t bits = chosen.sent_bits(code);
        const double mean = 4 * std::pow(10, chosen.ebn0_db / 10) *
                            static_cast<double>(code.frame_bits()) / static_cast<double>(bits);
        std::normal_distribution<double> size(mean, std::sqrt(2 * mean));
        for (Llrs& word : words) {
            Bytes frame(chosen.frame_bytes);
            std::generate(frame.begin(), frame.end(), std::ref(random));
            std::vector<float> soft = nats_of(llrs_of_bits(code.encode(frame, bits)));
            for (float& value : soft)
                value = static_cast<float>(value > 0 ? size(random) : -size(random));
            code.accumulate(llrs_of_nats(soft), word);
        }
    }

    itpp::LDPC_Parity matrix() const
    {
        const auto size = static_cast<int>(code.lifting());
        itpp::LDPC_Parity parity(static_cast<int>(rows) * size, static_cast<int>(words[0].size()));
        for (int row = 0; row < static_cast<int>(rows); row++)
            for (const auto [column, shift] : code.row(row))
                for (int i = 0; i < size; i++)
                    parity.set(row * size + i, static_cast<int>(column * size + (i + shift) % size),
                               1);
        return parity;
    }

    /// `decode` takes the index of a word, and tells whether the checks came to hold.
    template <typename Decode>
    void run(benchmark::State& state, Decode decode) const
    {
        double failed = 0;
        for (auto _ : state)
            for (size_t index = 0; index < words.size(); index++)
                failed += decode(index) ? 0 : 1.0 / static_cast<double>(words.size());
        state.counters["bits"] = { static_cast<double>(words.size() * code.frame_bits()),
                                   benchmark::Counter::kIsIterationInvariantRate };
        state.counters["failed"] = { failed, benchmark::Counter::kAvgIterations };
    }

    LdpcCode code;
    size_t rows;
    std::array<Llrs, 8> words;
};

void our_ldpc(benchmark::State& state, const LdpcCase& chosen, const LayerKernel& kernel)
{
    const Workload load(chosen);
    LdpcDecoder decoder(kernel);
    load.run(state, [&](size_t index) { return decoder.decode(load.code, load.words[index]); });
}

void itpp_ldpc(benchmark::State& state, const LdpcCase& chosen)
{
    const Workload load(chosen);
    const itpp::LDPC_Parity parity = load.matrix();
    itpp::LDPC_Code decoder(&parity, nullptr, false);
    decoder.set_exit_conditions(max_iterations);
    std::vector<itpp::QLLRvec> inputs;
    for (const Llrs& word : load.words) {
        itpp::vec nats(static_cast<int>(word.size()));
        for (int i = 0; i < nats.size(); i++)
            nats[i] = static_cast<float>(word[i]) / llr_per_nat;
        inputs.push_back(decoder.get_llrcalc().to_qllr(nats));
    }
    itpp::QLLRvec output;
    load.run(state, [&](size_t index) { return decoder.bp_decode(inputs[index], output) >= 0; });
}

void gnuradio_ldpc(benchmark::State& state, const LdpcCase& chosen)
{
    const Workload load(chosen);
    const auto path = std::filesystem::temp_directory_path() /
                      ("hamnet70-" + std::to_string(getpid()) + ".alist");
    load.matrix().save_alist(path);
    // It takes samples, positive for 1. With this deviation they are half the ratio in nats.
    const auto decoder = gr::fec::ldpc_decoder::make(path, 1, max_iterations);
    std::filesystem::remove(path);
    std::vector<std::vector<float>> inputs;
    for (const Llrs& word : load.words)
        for (float& value : inputs.emplace_back(nats_of(word)))
            value /= 2;
    Bytes output(load.words[0].size());
    load.run(state, [&](size_t index) {
        decoder->generic_work(inputs[index].data(), output.data());
        return decoder->get_iterations() < max_iterations;
    });
}

const bool ldpc_registered = [] {
    for (const LdpcCase& chosen : ldpc_cases) {
        const std::string prefix = std::string("ldpc/") + chosen.name + "/";
        for (const LayerKernel& kernel : layer_kernels())
            benchmark::RegisterBenchmark((prefix + "ours_" + std::string(kernel.name)).c_str(),
                                         our_ldpc, chosen, kernel);
        benchmark::RegisterBenchmark((prefix + "itpp").c_str(), itpp_ldpc, chosen);
        if (chosen.frame_bytes < 1000)
            benchmark::RegisterBenchmark((prefix + "gnuradio").c_str(), gnuradio_ldpc, chosen);
    }
    return true;
}();

} // namespace
} // namespace gr::hamnet70::phy
