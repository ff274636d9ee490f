// SPDX-License-Identifier: GPL-3.0-or-later
// Our Viterbi kernels beside GNU Radio's cc_decoder and libfec, on a 1500-byte frame.
// The peers get the punctured bits as erasures, so all do the same number of trellis steps.

#include "phy/fec/convolutional/viterbi.h"
#include "phy/format/packet_format.h"

#include <benchmark/benchmark.h>
#include <gnuradio/fec/cc_decoder.h>
#include <random>

extern "C" {
#include <fec.h>
}

namespace gr::hamnet70::phy {
namespace {

constexpr size_t frame_bytes = 1500;
constexpr size_t frame_bits = 8 * frame_bytes;

SoftBits noisy_frame()
{
    std::mt19937 random(1);
    Bytes frame(frame_bytes);
    std::generate(frame.begin(), frame.end(), std::ref(random));
    std::normal_distribution<float> size(11, 5);
    SoftBits soft;
    for (const uint8_t byte : convolutional_encode(frame))
        for (int shift = 7; shift >= 0; shift--)
            soft.push_back(static_cast<SoftBit>((byte >> shift & 1 ? -1 : 1) *
                                                std::min<float>(size(random), max_soft_bit)));
    return soft;
}

/// Offset binary, with 128 where a bit was punctured.
Bytes for_peers(const SoftBits& soft)
{
    Bytes symbols;
    auto next = soft.begin();
    for (size_t step = 0; step < frame_bits + tail_bits; step++)
        for (size_t polynomial = 0; polynomial < 2; polynomial++)
            symbols.push_back(is_sent(step, polynomial) ? 128 - 6 * *next++ : 128);
    return symbols;
}

void report_bits(benchmark::State& state)
{
    state.counters["bits"] = { frame_bits, benchmark::Counter::kIsIterationInvariantRate };
}

void ours(benchmark::State& state, const ViterbiKernel& kernel)
{
    const SoftBits soft = noisy_frame();
    Viterbi viterbi(kernel);
    for (auto _ : state)
        benchmark::DoNotOptimize(viterbi.decode(soft, frame_bytes));
    report_bits(state);
}

void gnuradio_cc_decoder(benchmark::State& state)
{
    Bytes symbols = for_peers(noisy_frame());
    Bytes bits(frame_bits + tail_bits);
    const auto decoder =
        gr::fec::code::cc_decoder::make(frame_bits, 7, 2, { 0x6D, 0x4F }, 0, 0, CC_TERMINATED);
    for (auto _ : state)
        decoder->generic_work(symbols.data(), bits.data());
    report_bits(state);
}

void libfec(benchmark::State& state)
{
    Bytes symbols = for_peers(noisy_frame());
    Bytes frame(frame_bytes);
    void* decoder = create_viterbi27(frame_bits);
    for (auto _ : state) {
        init_viterbi27(decoder, 0);
        update_viterbi27_blk(decoder, symbols.data(), frame_bits + tail_bits);
        chainback_viterbi27(decoder, frame.data(), frame_bits, 0);
    }
    delete_viterbi27(decoder);
    report_bits(state);
}

const bool registered = [] {
    for (const ViterbiKernel& kernel : viterbi_kernels())
        benchmark::RegisterBenchmark(("viterbi/ours_" + std::string(kernel.name)).c_str(), ours,
                                     kernel);
    return true;
}();
BENCHMARK(gnuradio_cc_decoder)->Name("viterbi/gnuradio_cc_decoder");
BENCHMARK(libfec)->Name("viterbi/libfec");

} // namespace
} // namespace gr::hamnet70::phy
