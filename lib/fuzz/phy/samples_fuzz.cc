// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver on arbitrary samples. A fuzzer would never guess a preamble, so most inputs
// are put behind a real one: as symbols, or as raw floats with all their infinities and NaNs.

#include "phy/format/crc.h"
#include "phy/format/modulation.h"
#include "phy/rx/receiver.h"
#include "phy/tx/pulse_shaper.h"

#include <cstdlib>
#include <cstring>

using namespace gr::hamnet70;
using namespace gr::hamnet70::phy;

namespace {

Samples shaped(const Samples& symbols, double samples_per_symbol)
{
    PulseShaper shaper(samples_per_symbol, 0.01, 1);
    shaper.start(symbols);
    Samples samples(shaper.remaining());
    shaper.read(samples);
    return samples;
}

void check(const ReceivedFrame& received)
{
    const SignalReport& signal = received.signal;
    if (!has_good_crc(received.frame) ||
        !std::isfinite(signal.esn0_db + signal.cfo_hz + signal.level_dbfs + signal.time_s))
        std::abort();
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    ByteReader input({ data, size });
    const uint8_t choice = input.u8();
    const double samples_per_symbol = choice & 1 ? 4 : 2;

    Samples symbols(preamble.begin(), preamble.end());
    modulate(input.take(3), Mapping::qpsk, symbols);
    while (!(choice & 2) && !input.empty()) {
        const float re = static_cast<int8_t>(input.u8());
        const float im = static_cast<int8_t>(input.u8());
        symbols.emplace_back(re / 64, im / 64);
    }
    Samples samples = shaped(symbols, samples_per_symbol);
    const size_t raw = input.rest().size() / sizeof(Sample);
    const size_t first_raw = size_t{ choice } / 4 * samples.size() / 64;
    samples.resize(std::max(samples.size(), first_raw + raw));
    if (raw > 0)
        std::memcpy(floats_of(&samples[first_raw]), input.rest().data(), raw * sizeof(Sample));

    Receiver receiver({ .sample_rate_hz = samples_per_symbol * default_symbol_rate_hz },
                      { .on_frame = check });
    receiver.process(samples);
    receiver.flush();
    return 0;
}
