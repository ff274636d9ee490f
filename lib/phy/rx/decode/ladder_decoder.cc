// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/ladder_decoder.h"

#include "phy/format/crc.h"
#include "phy/format/ladder_head.h"
#include "phy/format/whitening.h"
#include "phy/tx/ladder_packet.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr int max_rounds = 3;

/// The bits of information that the soft bits claim to hold.
double information_in(std::span<const Llr> word)
{
    static const auto table = [] {
        std::array<uint8_t, 256> shares{}; // of 255
        for (int llr = INT8_MIN; llr <= INT8_MAX; llr++) {
            const double wrong = 1 / (1 + std::exp(std::abs(llr) / llr_per_nat));
            const double entropy = -wrong * std::log2(wrong) - (1 - wrong) * std::log2(1 - wrong);
            shares[static_cast<uint8_t>(llr)] =
                static_cast<uint8_t>(std::lrint(255 * (1 - entropy)));
        }
        return shares;
    }();
    uint32_t sum = 0;
    for (const Llr llr : word)
        sum += table[static_cast<uint8_t>(llr)];
    return sum / 255.0;
}

/// Whether this packet's own soft bits speak for the frame. An earlier frame that shares its tag by
/// chance must not be delivered in its place.
///
/// The sums are likelihood ratios in nats against unrelated bits, which reach x less than once in
/// e^x times. The parity must speak alone too, as the frames may have most bytes in common.
bool speaks_for(std::span<const Llr> soft, const LdpcCode& code, const CodedPacket& packet)
{
    constexpr float least_nats = 20;
    constexpr float least_parity_nats = 5;
    constexpr float trust = 0.98F; // interference can make a wrong bit seem sure
    static const auto nats_of_a_zero = [] {
        std::array<float, 256> nats{};
        for (int llr = INT8_MIN; llr <= INT8_MAX; llr++)
            nats[static_cast<uint8_t>(llr)] =
                std::log1p(trust * std::tanh(static_cast<float>(llr) / llr_per_nat / 2));
        return nats;
    }();
    float data = 0;
    float parity = 0;
    code.for_each_stretch(soft.size(), [&](size_t first, size_t in_word, size_t count) {
        float& sum = in_word < code.parity_start() ? data : parity;
        for (size_t i = first; i < first + count; i++) {
            const bool one = (packet.coded[i / 8] >> (7 - i % 8) & 1) != 0;
            sum += nats_of_a_zero[static_cast<uint8_t>(one ? -soft[i] : soft[i])];
        }
    });
    return parity > least_parity_nats && data + parity > least_nats;
}

} // namespace

SignalReport report_of(const Arrival& arrival, const PacketQuality& quality, double symbol_rate_hz)
{
    SignalReport report = arrival.report(symbol_rate_hz);
    report.esn0_db = -10 * std::log10(quality.noise);
    report.cfo_hz += quality.frequency / (2 * std::numbers::pi) * symbol_rate_hz;
    report.level_dbfs += 10 * std::log10(quality.power);
    return report;
}

struct LadderDecoder::Attempt {
    const Header& header;
    LdpcCode code;
    LadderDemodulator demodulator;
    Llrs soft = demodulator.soft_bits();
    int tries = 0;
    Bytes frame;
    CodedPacket packet;

    bool accepts(Bytes whitened)
    {
        frame = whitened;
        whiten(frame);
        if (frame_tag(whitened) != header.tag || !has_good_crc(frame))
            return false;
        packet = encode_ladder_packet(whitened, header.modcod);
        return true;
    }
};

LadderDecoder::Result LadderDecoder::decode(const Arrival& arrival,
                                            const Baseband& baseband,
                                            double now_symbols,
                                            bool keep_symbols)
{
    const Header& header = arrival.header;
    Attempt attempt{ header, ladder_code(header), { baseband, header, arrival.acquisition.noise } };
    Llrs word;
    attempt.code.accumulate(attempt.soft, word);
    Llrs earlier = d_failed.take(header, attempt.code, now_symbols, word);
    const bool alone = try_with({}, attempt);
    const bool combined = !alone && !earlier.empty() && try_with(earlier, attempt) &&
                          speaks_for(attempt.soft, attempt.code, attempt.packet);
    if (!alone && !combined) {
        attempt.code.accumulate(attempt.soft, earlier);
        d_failed.keep(header, attempt.code, now_symbols, std::move(earlier));
        return { .quality = attempt.demodulator.quality() };
    }
    attempt.demodulator.confirm(ladder_symbols(attempt.packet));
    return { .frame = std::move(attempt.frame),
             .rescued = combined || attempt.tries > 1,
             .combined = combined,
             .quality = attempt.demodulator.quality(),
             .symbols = keep_symbols ? attempt.demodulator.data_symbols() : Samples() };
}

bool LadderDecoder::try_with(const Llrs& earlier, Attempt& attempt)
{
    const auto needed = static_cast<double>(attempt.code.frame_bits());
    double last_information = 0;
    for (int round = 1;; round++) {
        Llrs word = earlier;
        attempt.code.accumulate(attempt.soft, word);
        // No code decodes with less than the frame holds, but a better estimate may find more.
        const double information = information_in(word);
        const bool stalled = std::abs(information - last_information) < 0.003 * needed;
        if (information < 0.9 * needed || stalled)
            return false;
        last_information = information;

        attempt.tries++;
        if (auto whitened = d_decoder.decode(attempt.code, word))
            return attempt.accepts(std::move(*whitened));
        if (round == max_rounds)
            return false;
        attempt.demodulator.refine(d_decoder.extrinsic(attempt.code, attempt.soft));
        attempt.soft = attempt.demodulator.soft_bits();
    }
}

} // namespace gr::hamnet70::phy
