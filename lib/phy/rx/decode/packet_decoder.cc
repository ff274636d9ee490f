// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/packet_decoder.h"

#include "phy/fec/convolutional/path_probability.h"
#include "phy/fec/convolutional/soft_bits.h"
#include "phy/format/crc.h"
#include "phy/format/ladder_head.h"
#include "phy/format/whitening.h"
#include "phy/rx/demodulate/demapper.h"
#include "phy/tx/ladder_packet.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

constexpr int max_standard_rounds = 8;
constexpr int max_ladder_rounds = 14;
constexpr int max_combined_rounds = 3;

/// Bounds the work when every packet fails, in Demodulator::effort() for each second of the stream.
/// That is about half of one core of a desktop computer, whatever the symbol rate.
constexpr double credit_per_s = 6e6;
constexpr double max_credit = credit_per_s / 2;

constexpr double few_wrong_bits = 0.01;

/// Shares of the frame's bits that the soft bits must hold. With less than the first, the decoder
/// has nothing to tell; with less than the second it cannot succeed, but can help the demodulator.
constexpr double worth_decoding = 0.88;
constexpr double may_decode = 1;
constexpr size_t iterations_to_help = 8;
/// A round that changes that share by less has achieved nothing.
constexpr double least_progress = 0.004;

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

} // namespace

SignalReport report_of(const Arrival& arrival, const PacketQuality& quality, double symbol_rate_hz)
{
    SignalReport report = arrival.report(symbol_rate_hz);
    report.esn0_db = -10 * std::log10(quality.noise);
    report.cfo_hz += quality.frequency / (2 * std::numbers::pi) * symbol_rate_hz;
    report.level_dbfs += 10 * std::log10(quality.power);
    return report;
}

PacketDecoder::PacketDecoder(double symbol_rate_hz)
    : d_symbol_rate_hz(symbol_rate_hz),
      d_demodulator(std::make_unique<Demodulator>(symbol_rate_hz)),
      d_spare(std::make_unique<Demodulator>(symbol_rate_hz)),
      d_failed(symbol_rate_hz),
      d_credit(max_credit)
{
}

PacketDecoder::Result
PacketDecoder::decode(const Arrival& arrival, const PacketSamples& samples, double now_symbols)
{
    const double passed_s =
        std::max(now_symbols - std::exchange(d_credit_time, now_symbols), 0.0) / d_symbol_rate_hz;
    d_credit = std::min(d_credit + credit_per_s * passed_s, max_credit);
    start(samples, arrival.header);
    return is_ladder(arrival.header.modcod) ? decode_ladder(arrival, samples, now_symbols)
                                            : decode_standard(arrival, samples);
}

void PacketDecoder::demodulate(const Arrival& arrival, const PacketSamples& samples)
{
    constexpr int max_rounds = 3;
    d_demodulator->start(samples, PacketLayout(arrival.header));
    d_demodulator->settle(max_rounds);
    if (is_ladder(arrival.header.modcod))
        demap_exact(d_demodulator->symbols(), d_demodulator->mapping(), d_ladder_bits);
    else
        demap_standard(d_demodulator->symbols(), d_demodulator->mapping(), d_standard_bits);
}

void PacketDecoder::start(const PacketSamples& samples, const Header& header)
{
    d_demodulator->start(samples, PacketLayout(header));
    for (int round = 0; round < 2 && samples.removed != nullptr; round++)
        spend(); // it has gone over the neighbours twice
}

/// As the credit runs low, every packet gets fewer.
int PacketDecoder::rounds_allowed(const Arrival& arrival, int wanted) const
{
    const double affordable = d_credit / 4 / d_demodulator->effort();
    return static_cast<int>(std::clamp<double>(affordable, 1, arrival.overlapped ? 1 : wanted));
}

void PacketDecoder::spend() { d_credit = std::max(d_credit - d_demodulator->effort(), 0.0); }

/// A wrong frame passes the CRC once in 65536 times. So the CRC sees the first try only if that is
/// all but certain, and after that just the best estimate that can be had.
PacketDecoder::Result PacketDecoder::decode_standard(const Arrival& arrival,
                                                     const PacketSamples& samples)
{
    const size_t bytes = arrival.header.frame_bytes;
    if (!d_demodulator->is_disturbed()) {
        demap_standard(d_demodulator->symbols(), d_demodulator->mapping(), d_standard_bits);
        if (auto decoded = d_frame_decoder.first_try(d_standard_bits, bytes))
            return { std::move(decoded->frame) };
    }

    const double wrong_bits = iterate_standard(arrival, HUGE_VAL);
    if (samples.removed != nullptr && wrong_bits > few_wrong_bits && !arrival.overlapped) {
        std::swap(d_demodulator, d_spare);
        start(samples.cleaned(), arrival.header);
        if (!(iterate_standard(arrival, wrong_bits) < wrong_bits))
            std::swap(d_demodulator, d_spare);
    }
    auto decoded = d_frame_decoder.decode(d_standard_bits, bytes);
    if (!decoded)
        return {};
    return { std::move(decoded->frame), decoded->rank > 1 || !d_demodulator->is_calm() };
}

/// Demodulator and code in turn, with no look at the CRC. Soft bits that promise fewer wrong bits
/// than `to_beat` take the place of those so far. Returns the fewest.
double PacketDecoder::iterate_standard(const Arrival& arrival, double to_beat)
{
    const Mapping mapping = d_demodulator->mapping();
    const int max_rounds = rounds_allowed(arrival, max_standard_rounds);
    double fewest = HUGE_VAL;
    int idle_rounds = 0;
    SoftBits soft;
    for (int round = 0;; round++) {
        demap_standard(d_demodulator->symbols(), mapping, soft);
        const CodeVerdict verdict = weigh_all_paths(soft, arrival.header.frame_bytes);
        if (round == 1) // the first estimate knew too little of the noise to be believed
            fewest = HUGE_VAL;
        idle_rounds = verdict.wrong_bits < 0.97 * fewest ? 0 : idle_rounds + 1;
        if (round > 0 && verdict.wrong_bits < std::min(fewest, to_beat))
            d_standard_bits = soft;
        fewest = std::min(fewest, verdict.wrong_bits);
        const bool is_done =
            fewest < few_wrong_bits || (d_demodulator->is_calm() && round > 1) || idle_rounds == 3;
        if (round == max_rounds || (round > 0 && is_done))
            return fewest;
        d_demodulator->refine(priors_of_standard(verdict.extrinsic, mapping));
        spend();
    }
}

struct PacketDecoder::LadderAttempt {
    const Header& header;
    LdpcCode code;
    int tries = 0;
    double information = 0; ///< in the last soft bits, as a share of the frame's bits
    Bytes frame;
    CodedPacket packet;

    /// A frame must pass the code's checks, the header's tag and its own CRC.
    bool accepts(const Bytes& whitened)
    {
        frame = whitened;
        whiten(frame);
        if (frame_tag(whitened) != header.tag || !has_good_crc(frame))
            return false;
        packet = { header, code.encode(whitened, sent_bits(header)) };
        return true;
    }
};

PacketDecoder::Result PacketDecoder::decode_ladder(const Arrival& arrival,
                                                   const PacketSamples& samples,
                                                   double now_symbols)
{
    const Header& header = arrival.header;
    LadderAttempt attempt{ header, ladder_code(header) };
    bool alone = iterate(attempt, {}, rounds_allowed(arrival, max_ladder_rounds));
    if (!alone && samples.removed != nullptr && d_credit > max_credit / 4) {
        const double uncut_information = attempt.information;
        Llrs uncut_bits = d_ladder_bits;
        std::swap(d_demodulator, d_spare);
        start(samples.cleaned(), header);
        alone = iterate(attempt, {}, rounds_allowed(arrival, max_ladder_rounds / 3));
        if (!alone && attempt.information < uncut_information) {
            std::swap(d_demodulator, d_spare);
            d_ladder_bits = std::move(uncut_bits);
            d_word.clear();
            attempt.code.accumulate(d_ladder_bits, d_word);
        }
    }

    Llrs earlier = d_failed.take(header, attempt.code, now_symbols, d_word);
    const bool combined = !alone && !earlier.empty() &&
                          iterate(attempt, earlier, rounds_allowed(arrival, max_combined_rounds)) &&
                          speaks_for(d_ladder_bits, attempt.code, attempt.packet.coded);
    if (alone || combined) {
        d_demodulator->confirm(ladder_data_symbols(attempt.packet), d_credit < max_credit / 2);
        return { std::move(attempt.frame), attempt.tries > 1, combined };
    }
    attempt.code.accumulate(d_ladder_bits, earlier);
    d_failed.keep(header, attempt.code, now_symbols, std::move(earlier));
    return {};
}

/// Decoder and demodulator in turn, until the word decodes or they get no further.
bool PacketDecoder::iterate(LadderAttempt& attempt, const Llrs& earlier, int max_rounds)
{
    const Modcod modcod = attempt.header.modcod;
    int idle_rounds = 0;
    for (int round = 0;; round++) {
        const bool first_try = attempt.tries++ == 0;
        (first_try ? demap_nearest : demap_exact)(d_demodulator->symbols(), modcod->mapping,
                                                  d_ladder_bits);
        d_word = earlier;
        attempt.code.accumulate(d_ladder_bits, d_word);
        // Counting it takes as long as an iteration, which is not worth it with a bit to spare.
        const bool ample =
            first_try && d_demodulator->capacity() > 1.1 * net_bits_per_symbol(modcod);
        const double before = std::exchange(
            attempt.information,
            ample ? 2 : information_in(d_word) / static_cast<double>(attempt.code.frame_bits()));

        Llrs priors;
        if (attempt.information >= worth_decoding) {
            const size_t iterations = attempt.information >= may_decode
                                          ? LdpcDecoder::default_max_iterations
                                          : iterations_to_help;
            if (const auto whitened = d_ldpc_decoder.decode(attempt.code, d_word, iterations))
                return attempt.accepts(*whitened);
            priors = d_ldpc_decoder.extrinsic(attempt.code, d_ladder_bits);
        }
        const double progress = std::abs(attempt.information - before);
        const double missing = may_decode - attempt.information;
        idle_rounds =
            round > 0 && progress < std::max(least_progress, missing / 12) ? idle_rounds + 1 : 0;
        if (round == max_rounds || idle_rounds == (d_demodulator->is_calm() ? 1 : 2))
            return false;
        d_demodulator->refine(priors);
        spend();
    }
}

SignalReport PacketDecoder::report(const Arrival& arrival)
{
    return report_of(arrival, d_demodulator->quality(), d_symbol_rate_hz);
}

void PacketDecoder::describe(const Arrival& arrival, HeardPacket& packet) const
{
    packet.symbols.resize(d_demodulator->symbols().size());
    d_demodulator->symbols().values.read(0, packet.symbols);
    packet.soft_bits =
        is_ladder(arrival.header.modcod) ? nats_of(d_ladder_bits) : to_floats(d_standard_bits);
    packet.channel = { d_demodulator->gain(), {} };
    const Echoes& echoes = d_demodulator->echoes();
    const size_t middle = (lead_symbols + packet.channel.gain.size() / 2) / block_symbols;
    for (const Echoes::Path& path : echoes.paths())
        packet.channel.taps.push_back({ path.delay / d_symbol_rate_hz, path.gain_in(middle) });
    std::ranges::sort(packet.channel.taps, {}, &ChannelEstimate::Tap::delay_s);
}

} // namespace gr::hamnet70::phy
