// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/format/header.h"

#include "phy/format/modulation.h"

#include <algorithm>
#include <liquid/liquid.h>

namespace gr::hamnet70::phy {
namespace {

constexpr size_t word_bits = 12;
using Scores = std::array<float, 256>;

/// The Hamming word of each byte.
const std::array<uint16_t, 256>& hamming_words()
{
    static const auto words = [] {
        std::array<uint16_t, 256> table{};
        fec code = fec_create(LIQUID_FEC_HAMMING128, nullptr);
        for (unsigned byte = 0; byte < table.size(); byte++) {
            std::array<uint8_t, 2> pair{ static_cast<uint8_t>(byte), 0 };
            std::array<uint8_t, 3> coded{};
            fec_encode(code, pair.size(), pair.data(), coded.data());
            table[byte] = read_be(coded) >> word_bits;
        }
        fec_destroy(code);
        return table;
    }();
    return words;
}

unsigned field_of(const Header& header)
{
    return unsigned{ header.modcod->id } << 12 | header.data_symbols();
}

/// Each of these words is 8 bits from every standard header and 7 from the other, so that no
/// receiver mistakes it. As counts they end within the shortest packet of their form.
unsigned field_of(HeadForm form)
{
    return unsigned{ ladder_id } << 12 | (form == HeadForm::robust ? 219 : 43);
}

std::array<uint8_t, 3> encode_field(unsigned field)
{
    const unsigned coded = hamming_words()[field >> 8] << word_bits | hamming_words()[field & 0xFF];
    return { static_cast<uint8_t>(coded >> 16), static_cast<uint8_t>(coded >> 8),
             static_cast<uint8_t>(coded) };
}

struct ValidHeader {
    uint16_t field;
    uint16_t frame_bytes;
    Modcod modcod;
};

bool by_field(const ValidHeader& a, const ValidHeader& b) { return a.field < b.field; }

const std::vector<ValidHeader>& valid_headers()
{
    static const auto headers = [] {
        std::vector<ValidHeader> all;
        for (const Modcod modcod : standard_modcods)
            for (size_t bytes = shortest_frame_bytes; bytes <= modcod->max_frame_bytes; bytes++)
                all.push_back({ static_cast<uint16_t>(field_of({ modcod, bytes })),
                                static_cast<uint16_t>(bytes), modcod });
        std::sort(all.begin(), all.end(), by_field);
        return all;
    }();
    return headers;
}

/// The log-likelihood of each byte, up to a constant, from its six symbols.
Scores score_bytes(SampleView symbols, float noise)
{
    // Sums over the first and the last six bits, for each pattern of ones.
    std::array<std::array<float, 64>, 2> halves{};
    const float scale = -4 * half_distance(Mapping::qpsk) / noise;
    for (size_t bit = 0; bit < word_bits; bit++) {
        const Sample symbol = symbols[(word_bits - 1 - bit) / 2];
        const float score = scale * (bit % 2 == 0 ? symbol.real() : symbol.imag());
        auto& sums = halves[bit / 6];
        const size_t known = size_t{ 1 } << bit % 6;
        for (size_t pattern = 0; pattern < known; pattern++)
            sums[known + pattern] = sums[pattern] + score;
    }
    Scores scores;
    std::transform(hamming_words().begin(), hamming_words().end(), scores.begin(),
                   [&](unsigned word) { return halves[0][word & 63] + halves[1][word >> 6]; });
    return scores;
}

} // namespace

std::array<uint8_t, 3> encode_header(const Header& header)
{
    return is_ladder(header.modcod) ? encode_header(head_form(header.modcod))
                                    : encode_field(field_of(header));
}

std::array<uint8_t, 3> encode_header(HeadForm form) { return encode_field(field_of(form)); }

HeaderReading decode_header(SampleView symbols, float noise)
{
    // Above 10 dB a wrong bit is interference, not noise, and must not outvote the code.
    noise = std::max(noise, 0.1F);
    const Scores high = score_bytes(symbols.first(6), noise);
    const Scores low = score_bytes(symbols.subspan(6, 6), noise);

    ValidHeader best{};
    float best_score = -std::numeric_limits<float>::infinity();
    // If each byte's best word makes a valid header, no other needs a look.
    const auto best_high = std::max_element(high.begin(), high.end());
    const auto best_low = std::max_element(low.begin(), low.end());
    const auto field = (best_high - high.begin()) << 8 | (best_low - low.begin());
    for (const HeadForm form : { HeadForm::robust, HeadForm::lean })
        if (field == field_of(form))
            return form;
    const auto exact = std::equal_range(valid_headers().begin(), valid_headers().end(),
                                        ValidHeader{ static_cast<uint16_t>(field) }, by_field);
    for (const ValidHeader& header : exact.first == exact.second
                                         ? std::span(valid_headers())
                                         : std::span(exact.first, exact.second)) {
        const float score = high[header.field >> 8] + low[header.field & 0xFF];
        if (score > best_score) {
            best_score = score;
            best = header;
        }
    }
    HeaderReading reading = Header{ best.modcod, best.frame_bytes };
    for (const HeadForm form : { HeadForm::robust, HeadForm::lean }) {
        // One word stands for a whole class of packets, where the standard ones have thousands.
        constexpr float prior_nats = 7;
        const float score = high[field_of(form) >> 8] + low[field_of(form) & 0xFF] + prior_nats;
        if (score > best_score) {
            best_score = score;
            reading = form;
        }
    }
    // Noise makes a wrong word e^15 times as likely as the right one under once in a million.
    constexpr float max_shortfall_nats = 15;
    const float unconstrained = *best_high + *best_low;
    if (!(unconstrained - best_score <= max_shortfall_nats))
        return {};
    return reading;
}

} // namespace gr::hamnet70::phy
