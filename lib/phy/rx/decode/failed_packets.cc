// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/failed_packets.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::hamnet70::phy {
namespace {

/// In nats, how much likelier it is that two stretches of soft bits tell of the same bits than of
/// unrelated ones. Each pair adds ln(1 + x), where x is the product of their expected signs. The
/// series is cut short, so that a few bits that are sure and wrong do not decide.
float evidence_of_same(const Llrs& a, const Llrs& b, size_t begin, size_t end)
{
    static const auto expected_sign = [] {
        std::array<float, 256> signs{};
        for (int llr = INT8_MIN; llr <= INT8_MAX; llr++)
            signs[static_cast<uint8_t>(llr)] = std::tanh(static_cast<float>(llr) / llr_per_nat / 2);
        return signs;
    }();
    float nats = 0;
    for (size_t i = begin; i < std::min({ end, a.size(), b.size() }); i++) {
        const float x =
            expected_sign[static_cast<uint8_t>(a[i])] * expected_sign[static_cast<uint8_t>(b[i])];
        nats += x - x * x / 2;
    }
    return nats;
}

/// Among 48 frames of one length, two share a tag as often as not. The parity is judged apart, as
/// it differs even between frames that have most of their bytes in common.
bool may_be_same(const LdpcCode& code, const Llrs& a, const Llrs& b)
{
    constexpr float least_nats = -7; // about what the equal tags tell
    return evidence_of_same(a, b, 0, code.frame_bits()) > least_nats &&
           evidence_of_same(a, b, code.parity_start(), SIZE_MAX) > least_nats;
}

} // namespace

Llrs FailedPackets::take(const Header& header,
                         const LdpcCode& code,
                         double now_symbols,
                         const Llrs& word)
{
    while (!d_entries.empty() && now_symbols - d_entries.front().time_symbols > d_max_age_symbols)
        remove(d_entries.begin());
    const auto found = std::find_if(d_entries.begin(), d_entries.end(), [&](const Entry& entry) {
        return entry.frame_bytes == header.frame_bytes && entry.tag == header.tag &&
               entry.graph == &code.graph() && may_be_same(code, entry.word, word);
    });
    return found == d_entries.end() ? Llrs() : remove(found);
}

void FailedPackets::keep(const Header& header, const LdpcCode& code, double now_symbols, Llrs word)
{
    word.shrink_to_fit();
    d_bytes += word.size();
    d_entries.push_back(
        { header.frame_bytes, header.tag, &code.graph(), now_symbols, std::move(word) });
    while (d_entries.size() > max_packets || d_bytes > max_bytes)
        remove(d_entries.begin());
}

Llrs FailedPackets::remove(const std::deque<Entry>::iterator& entry)
{
    Llrs word = std::move(entry->word);
    d_bytes -= word.size();
    d_entries.erase(entry);
    return word;
}

/// The sums are likelihood ratios in nats against unrelated bits, which reach x less than once in
/// e^x times. The parity must speak alone too, as the frames may have most bytes in common.
bool speaks_for(std::span<const Llr> soft, const LdpcCode& code, ByteView coded)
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
            const bool one = (coded[i / 8] >> (7 - i % 8) & 1) != 0;
            sum += nats_of_a_zero[static_cast<uint8_t>(one ? -soft[i] : soft[i])];
        }
    });
    return parity > least_parity_nats && data + parity > least_nats;
}

} // namespace gr::hamnet70::phy
