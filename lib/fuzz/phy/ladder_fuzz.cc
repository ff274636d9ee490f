// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver on packets of the ladder, whose header a fuzzer would never guess. The input chooses
// a real packet and then spoils it, with symbols or with raw floats. It is heard twice, so that the
// second copy is combined with the first.

#include "phy/format/crc.h"
#include "phy/rx/receiver.h"
#include "phy/tx/ladder_packet.h"
#include "phy/tx/pulse_shaper.h"

#include <cstdlib>
#include <cstring>

using namespace gr::hamnet70;
using namespace gr::hamnet70::phy;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    ByteReader input({ data, size });
    const Modcod modcod = ladder_modcods[input.u8() % ladder_modcods.size()];
    const size_t root = input.u8();
    Bytes frame(1 + root * root * root / 16'384); // mostly short, which is quick
    append_crc(frame);
    Samples symbols = ladder_symbols(encode_packet({ frame, modcod }));

    const uint8_t choice = input.u8();
    const size_t first = input.u8() * symbols.size() / 256;
    const float scale = std::ldexp(1.0F, static_cast<int8_t>(input.u8()) - 7);
    for (size_t k = first; !(choice & 1) && k < symbols.size() && !input.empty(); k++) {
        const float re = static_cast<int8_t>(input.u8());
        const float im = static_cast<int8_t>(input.u8());
        symbols[k] = (choice & 2 ? symbols[k] : Sample()) + scale * Sample(re, im);
    }
    if (choice & 4)
        symbols.resize(first); // it breaks off

    const int clock_steps = choice / 8 - 16;
    const double clock_error = 20e-6 * clock_steps;
    PulseShaper shaper(2 * (1 + clock_error), 0.01, 1);
    shaper.start(symbols);
    Samples samples(shaper.remaining());
    shaper.read(samples);
    const size_t raw = std::min(input.rest().size() / sizeof(Sample), samples.size() / 2);
    if (choice & 1 && raw > 0)
        std::memcpy(floats_of(&samples[std::min(2 * first, samples.size() - raw)]),
                    input.rest().data(), raw * sizeof(Sample));

    const auto check_report = [](const SignalReport& signal) {
        if (!std::isfinite(signal.esn0_db + signal.cfo_hz + signal.level_dbfs + signal.time_s))
            std::abort();
    };
    const auto check_frame = [&](const ReceivedFrame& received) {
        check_report(received.signal);
        if (is_ladder(received.signal.modcod) && received.frame != frame)
            std::abort();
    };
    Receiver receiver({ .sample_rate_hz = 2 * default_symbol_rate_hz },
                      { .on_frame = check_frame, .on_packet_lost = check_report });
    receiver.process(samples);
    receiver.process(samples);
    receiver.flush();
    return 0;
}
