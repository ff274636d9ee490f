// SPDX-License-Identifier: GPL-3.0-or-later
// liquid_receiver: the yardstick for our receiver's speed, put together from Debian's packages.
// liquid-dsp's flexframesync finds and demodulates 16-QAM frames at 20 dB, and libfec decodes 1500
// bytes for each, since Debian's liquid-dsp has no convolutional codes. Prints symbols a CPU
// second.

#include "phy/format/packet_format.h"

#include <complex>
#include <ctime>
#include <iostream>
#include <random>

// liquid.h takes its complex type from <complex>, if that came first.
#include <liquid/liquid.h>

extern "C" {
#include <fec.h>
}

using namespace gr::hamnet70;

namespace {

using Samples = std::vector<std::complex<float>>;

constexpr size_t frame_bytes = 1500;
constexpr unsigned samples_per_symbol = 2; // fixed by flexframegen
constexpr unsigned frames = 300;

/// The Viterbi decoder takes as long for any input, so it gets the same each time.
class Decoder
{
public:
    explicit Decoder(std::mt19937& random)
    {
        std::generate(d_soft_bits.begin(), d_soft_bits.end(), std::ref(random));
    }
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    ~Decoder() { delete_viterbi27(d_viterbi); }

    void decode()
    {
        init_viterbi27(d_viterbi, 0);
        update_viterbi27_blk(d_viterbi, d_soft_bits.data(), steps);
        chainback_viterbi27(d_viterbi, d_frame.data(), 8 * frame_bytes, 0);
        d_decoded++;
    }
    unsigned decoded() const { return d_decoded; }

private:
    static constexpr int steps = 8 * frame_bytes + phy::tail_bits;

    void* d_viterbi = create_viterbi27(8 * frame_bytes);
    Bytes d_soft_bits = Bytes(2 * size_t{ steps });
    Bytes d_frame = Bytes(frame_bytes);
    unsigned d_decoded = 0;
};

Samples noisy_frame(std::mt19937& random)
{
    Bytes coded(phy::coded_bytes(frame_bytes));
    std::generate(coded.begin(), coded.end(), std::ref(random));
    flexframegenprops_s properties{ LIQUID_CRC_NONE, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
                                    LIQUID_MODEM_QAM16 };
    flexframegen generator = flexframegen_create(&properties);
    flexframegen_assemble(generator, nullptr, coded.data(), coded.size());
    Samples samples(flexframegen_getframelen(generator));
    flexframegen_write_samples(generator, samples.data(), samples.size());
    flexframegen_destroy(generator);

    samples.resize(samples.size() + 64); // a gap, in which the synchroniser's filters empty
    std::normal_distribution<float> noise(0, 0.1);
    for (auto& sample : samples)
        sample += std::complex(noise(random), noise(random));
    return samples;
}

} // namespace

int main()
{
    std::mt19937 random(1);
    Samples samples = noisy_frame(random);
    Decoder decoder(random);
    flexframesync receiver = flexframesync_create(
        [](uint8_t*, int header_is_good, uint8_t*, unsigned, int, framesyncstats_s, void* user) {
            if (header_is_good != 0)
                static_cast<Decoder*>(user)->decode();
            return 0;
        },
        &decoder);
    flexframesync_decode_payload_soft(receiver, 1);

    const std::clock_t start = std::clock();
    for (unsigned i = 0; i < frames; i++)
        flexframesync_execute(receiver, samples.data(), samples.size());
    const double cpu_s = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    flexframesync_destroy(receiver);

    if (decoder.decoded() + 1 < frames) {
        std::cerr << "only " << decoder.decoded() << " of " << frames << " frames were found\n";
        return 1;
    }
    std::cout << static_cast<double>(frames * samples.size()) / samples_per_symbol / cpu_s << '\n';
    return 0;
}
