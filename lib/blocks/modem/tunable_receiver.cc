// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/tunable_receiver.h"

#include "blocks/modem/airtime.h"

namespace gr::hamnet70 {
namespace {

/// A slider that is dragged makes a tuning at each step.
constexpr size_t max_tunings = 16;
/// Two reports that lie closer are of one packet, and a packet that follows closer of one burst.
constexpr double near_symbols = 12;

template <typename Report>
Report later_by(Report report, double seconds)
{
    if constexpr (std::is_same_v<Report, phy::SignalReport>)
        report.time_s += seconds;
    else
        report.signal.time_s += seconds;
    return report;
}

} // namespace

void TunableReceiver::tune(const Settings& settings, uint64_t overlap_samples)
{
    std::vector<double> missing = settings.sample_rates_hz;
    for (Tuning& tuning : d_tunings) {
        const bool stays = !tuning.until && tuning.config.offset_hz == settings.offset_hz &&
                           tuning.reports_packets == settings.reports_packets &&
                           std::erase(missing, tuning.config.sample_rate_hz) > 0;
        // A little more, for the delay of filters on the way.
        const auto overlap = static_cast<double>(overlap_samples);
        if (!stays && !tuning.until)
            tuning.until = d_position + overlap + std::min(overlap, tuning.samples(128));
    }
    for (const double rate_hz : missing)
        add({ .sample_rate_hz = rate_hz,
              .symbol_rate_hz = settings.symbol_rate_hz,
              .offset_hz = settings.offset_hz },
            settings.reports_packets);
    d_settings = settings;
    retire();
}

void TunableReceiver::add(const phy::ReceiverConfig& config, bool reports_packets)
{
    const Tuning* last = d_tunings.empty() ? nullptr : &d_tunings.back();
    const double now_s =
        last ? last->start_s + (d_position - last->first) / last->config.sample_rate_hz : 0;
    Tuning& tuning = d_tunings.emplace_back();
    tuning.config = config;
    tuning.reports_packets = reports_packets;
    tuning.first = d_position;
    tuning.start_s = now_s;
    tuning.receiver.emplace(config, callbacks_of(tuning));
}

phy::ReceiverCallbacks TunableReceiver::callbacks_of(Tuning& tuning)
{
    phy::ReceiverCallbacks callbacks;
    callbacks.on_packet_start = [this, &tuning](const phy::SignalReport& signal, double left_s) {
        if (is_news(tuning, signal, Event::start))
            d_callbacks.on_packet_start(later_by(signal, tuning.start_s), left_s);
    };
    callbacks.on_frame = [this, &tuning](const phy::ReceivedFrame& frame) {
        tuning.has_reported = is_news(tuning, frame.signal, Event::frame);
        if (!tuning.has_reported)
            return;
        is_news(tuning, frame.signal, Event::end); // so that no other tuning calls it lost
        settle_on(tuning);
        d_frames++;
        d_callbacks.on_frame(later_by(frame, tuning.start_s));
    };
    callbacks.on_packet_lost = [this, &tuning](const phy::SignalReport& signal) {
        tuning.has_reported = is_news(tuning, signal, Event::end);
        if (!tuning.has_reported)
            return;
        d_lost++;
        d_callbacks.on_packet_lost(later_by(signal, tuning.start_s));
    };
    if (tuning.reports_packets)
        callbacks.on_packet = [this, &tuning](const phy::HeardPacket& packet) {
            if (tuning.has_reported)
                d_callbacks.on_packet(later_by(packet, tuning.start_s));
        };
    return callbacks;
}

bool TunableReceiver::is_news(Tuning& tuning, const phy::SignalReport& signal, Event event)
{
    const double rate_hz = tuning.config.sample_rate_hz;
    const double place = tuning.first + signal.time_s * rate_hz;
    const double near = tuning.samples(near_symbols);
    if (tuning.until && place > *tuning.until)
        return false;
    if (tuning.until) // the rest of the burst is its too
        tuning.until = std::max(*tuning.until, place + signal.duration_s * rate_hz + near);
    if (d_tunings.size() == 1)
        return true;
    const auto next = d_reported.lower_bound({ event, place - near });
    if (next != d_reported.end() && *next < std::pair(event, place + near))
        return false;
    d_reported.emplace(event, place);
    return true;
}

void TunableReceiver::settle_on(const Tuning& tuning)
{
    if (tuning.until || d_settings.sample_rates_hz.size() == 1)
        return;
    d_settings.sample_rates_hz = { tuning.config.sample_rate_hz };
    for (Tuning& other : d_tunings)
        if (other.config.sample_rate_hz != tuning.config.sample_rate_hz && !other.until)
            other.until = -1;
}

void TunableReceiver::retire()
{
    size_t excess = d_tunings.size() - std::min(d_tunings.size(), max_tunings);
    for (auto tuning = d_tunings.begin(); tuning != d_tunings.end();) {
        // Twice the time, to cover the receiver's own delay.
        const bool is_over =
            tuning->until &&
            (*tuning->until <= tuning->first ||
             d_position > *tuning->until + tuning->samples(2 * longest_packet_symbols));
        // The oldest stays, as most of what waits in buffers was sent for it.
        if (!is_over && (excess == 0 || !tuning->until || tuning == d_tunings.begin())) {
            ++tuning;
            continue;
        }
        d_retired += tuning->receiver->counters();
        tuning = d_tunings.erase(tuning);
        excess -= std::min<size_t>(excess, 1);
    }
    if (!d_tunings.empty()) {
        const double oldest = d_position - d_tunings.back().samples(4 * longest_packet_symbols);
        std::erase_if(d_reported, [&](const auto& report) { return report.second < oldest; });
    }
}

void TunableReceiver::process(phy::SampleView samples)
{
    for (Tuning& tuning : d_tunings)
        tuning.receiver->process(samples);
    d_position += samples.size();
    retire();
}

void TunableReceiver::flush()
{
    for (Tuning& tuning : d_tunings)
        tuning.receiver->flush();
}

phy::ReceiverCounters TunableReceiver::counters() const
{
    phy::ReceiverCounters sum = d_retired;
    for (const Tuning& tuning : d_tunings)
        sum += tuning.receiver->counters();
    sum.frames = d_frames; // two tunings may have heard the same packet
    sum.crc_failures = d_lost;
    return sum;
}

phy::InterferenceReport TunableReceiver::interference() const
{
    return d_tunings.empty() ? phy::InterferenceReport()
                             : d_tunings.back().receiver->interference();
}

} // namespace gr::hamnet70
