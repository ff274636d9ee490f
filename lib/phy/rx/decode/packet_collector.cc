// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/packet_collector.h"

#include "phy/rx/detect/preamble_finder.h"

#include <numbers>

namespace gr::hamnet70::phy {
namespace {

/// Bounds the work when every preamble promises a long packet.
constexpr size_t max_pending = 4;
/// Samples before a packet that the demodulator's filters reach.
constexpr int64_t lead_in = (lead_symbols + 20) * samples_per_symbol;

/// Back-to-back packets may seem to overlap by this much, through clock error.
constexpr double overlap_tolerance = 2 * samples_per_symbol;
constexpr size_t known_symbols = preamble_symbols + header_symbols;

int64_t header_due(const Acquisition& acquisition)
{
    return std::llround(acquisition.position) +
           samples_per_symbol * static_cast<int64_t>(known_symbols) + lookahead(acquisition);
}

int64_t packet_due(const Arrival& arrival)
{
    // Packets can be so long that a slow clock adds symbols.
    const double stretch = 100e-6 * (arrival.end() - arrival.acquisition.position);
    return std::llround(arrival.end() + stretch) + lookahead(arrival.acquisition);
}

} // namespace

SignalReport Arrival::report(double symbol_rate_hz) const
{
    return { .modcod = header.modcod,
             .time_s = acquisition.position / samples_per_symbol / symbol_rate_hz,
             .duration_s = static_cast<double>(header.packet_symbols()) / symbol_rate_hz,
             .esn0_db = -10 * std::log10(acquisition.noise),
             .cfo_hz = acquisition.frequency / (2 * std::numbers::pi) * symbol_rate_hz,
             .level_dbfs = 20 * std::log10(std::abs(acquisition.gain)) };
}

void PacketCollector::process(SampleView channel,
                              SampleView removed,
                              std::span<const Acquisition> acquisitions)
{
    d_window.append(channel, removed);
    d_headers_due.insert(d_headers_due.end(), acquisitions.begin(), acquisitions.end());
    serve_until(d_window.end());

    int64_t oldest = d_window.end() - std::max(PreambleFinder::max_report_delay, header_due({}));
    oldest = std::min(oldest, d_ladder_heads.oldest_needed());
    for (const Arrival& arrival : d_pending)
        oldest = std::min<int64_t>(oldest, std::llround(arrival.acquisition.position));
    d_window.forget_before(oldest - lead_in);
}

void PacketCollector::finish() { serve_until(std::numeric_limits<int64_t>::max() - 1); }

/// Serves headers and packets in the order in which they fall due, whatever the chunks were.
void PacketCollector::serve_until(int64_t position)
{
    constexpr int64_t none = std::numeric_limits<int64_t>::max();
    while (true) {
        const auto packet =
            std::min_element(d_pending.begin(), d_pending.end(),
                             [](auto& a, auto& b) { return packet_due(a) < packet_due(b); });
        const int64_t next_packet = packet == d_pending.end() ? none : packet_due(*packet);
        const int64_t next_header =
            d_headers_due.empty() ? none : header_due(d_headers_due.front());
        const int64_t next = std::min(next_packet, next_header);
        if (step_ladder_before(std::min(next, position + 1)))
            continue;
        if (next > position)
            return;
        if (next_packet <= next_header) {
            const Arrival arrival = *packet;
            d_pending.erase(packet);
            d_callbacks.on_complete(arrival, d_window.samples_of(arrival.acquisition, next_packet));
        } else {
            const Acquisition acquisition = d_headers_due.front();
            d_headers_due.pop_front();
            read_header(acquisition);
        }
    }
}

void PacketCollector::read_header(const Acquisition& acquisition)
{
    const auto reading =
        d_reader.read_standard(d_window.samples_of(acquisition, header_due(acquisition)));
    if (const auto* header = std::get_if<Header>(&reading))
        admit(acquisition, *header);
    else if (const auto* form = std::get_if<HeadForm>(&reading))
        d_ladder_heads.expect(acquisition, *form);
    else
        d_callbacks.on_bad_header();
}

/// Returns whether a packet was admitted, which ends the steps.
bool PacketCollector::step_ladder_before(int64_t position)
{
    while (d_ladder_heads.due(d_window.channel()) < position) {
        const auto head = d_ladder_heads.step(d_window, d_reader);
        if (!head)
            continue;
        if (!head->header) {
            if (!head->found_by_sweep)
                d_callbacks.on_bad_header();
            continue;
        }
        // Its standard header may have been misread as that of a standard packet.
        const size_t misread = std::erase_if(d_pending, [&](const Arrival& arrival) {
            return std::abs(arrival.acquisition.position - head->acquisition.position) <
                   overlap_tolerance;
        });
        if (head->found_by_sweep && misread == 0 && d_callbacks.on_found_by_sweep)
            d_callbacks.on_found_by_sweep();
        admit(head->acquisition, *head->header);
        return true;
    }
    return false;
}

void PacketCollector::admit(const Acquisition& acquisition, const Header& header)
{
    for (Arrival& earlier : d_pending)
        earlier.overlapped |= acquisition.position < earlier.end() - overlap_tolerance;
    if (d_pending.size() == max_pending) {
        d_callbacks.on_abandoned(d_pending.front());
        d_pending.erase(d_pending.begin());
    }
    const Arrival& arrival = d_pending.emplace_back(Arrival{ acquisition, header });
    d_ladder_heads.note_packet(acquisition, arrival.end());
    const double remaining =
        (arrival.end() - static_cast<double>(d_window.end())) / samples_per_symbol;
    d_callbacks.on_header(arrival, std::max(remaining, 0.0));
}

} // namespace gr::hamnet70::phy
