// SPDX-License-Identifier: GPL-3.0-or-later
#include "web/radio/air_log.h"

#include "frames/frame_summary.h"
#include "link/wire/stream.h"

namespace gr::hamnet70::app::web {
namespace {

constexpr Duration heard_lifetime = seconds(600);
constexpr size_t max_airtime_rows = 6;
/// Short, so that the figure follows an antenna that is being turned.
constexpr double signal_memory_s = 0.3;

/// Polls, reports and beacons, which would crowd everything else out.
bool is_routine(const link::Frame& frame)
{
    const bool is_report = frame.type == link::FrameType::connectionless &&
                           !frame.payload.empty() &&
                           frame.payload[0] == link::connectionless_protocol::link_extension;
    return frame.type == link::FrameType::empty || link::over_in(frame) || is_report ||
           frame.management() == link::Management::beacon;
}

size_t fingerprint(const link::Frame& frame)
{
    const std::string_view payload(reinterpret_cast<const char*>(frame.payload.data()),
                                   frame.payload.size());
    return std::hash<std::string_view>()(payload) + 31 * frame.dst.value() + frame.tx_sequence;
}

} // namespace

void RecentRate::add(double amount, Time now)
{
    d_per_s = per_s(now) + amount / memory_s;
    d_updated = std::max(now, d_updated);
}

double RecentRate::per_s(Time now) const
{
    return d_per_s * std::exp(std::min(0.0, to_seconds(d_updated - now)) / memory_s);
}

void AirLog::add(Entry entry, Time now)
{
    d_airtime[{ entry.frame.src, entry.frame.dst }].add(entry.signal.duration_s, now);
    if (!entry.is_own)
        hear(d_stations[entry.frame.src], entry, now);
    if (!is_routine(entry.frame))
        d_frames.add(std::move(entry), now);
}

void AirLog::hear(Station& station, const Entry& entry, Time now)
{
    const double pause_s = std::max(to_seconds(now - station.last_heard), entry.signal.duration_s);
    const double weight = station.frames++ == 0 ? 1 : 1 - std::exp(-pause_s / signal_memory_s);
    for (const auto figure : { &phy::SignalReport::esn0_db, &phy::SignalReport::cfo_hz,
                               &phy::SignalReport::level_dbfs })
        station.signal.*figure += weight * (entry.signal.*figure - station.signal.*figure);
    station.last_heard = now;
    station.beacons = station.beacons || entry.frame.management() == link::Management::beacon;

    const bool is_data = entry.frame.type == link::FrameType::data && !link::over_in(entry.frame);
    if (is_data || station.data_frames == 0)
        station.signal.modcod = entry.signal.modcod;
    if (is_data) {
        const size_t hash = fingerprint(entry.frame);
        station.data_frames++;
        if (std::exchange(station.recent_data[hash % station.recent_data.size()], hash) == hash) {
            station.repeats++;
            return;
        }
    }
    if (is_data || entry.frame.type == link::FrameType::connectionless)
        station.bits.add(8 * static_cast<double>(entry.frame.payload.size()), now);
}

Json AirLog::heard(Time now) const
{
    Json list = Json::array();
    for (const auto& [address, slot] : d_stations.slots()) {
        const Station& station = slot.value;
        if (now - station.last_heard < heard_lifetime)
            list.push_back({ { "call", address.to_string() },
                             { "beacons", station.beacons },
                             { "last_heard_s", age_s(station.last_heard, now) },
                             { "esn0_db", rounded(station.signal.esn0_db) },
                             { "cfo_hz", std::lround(station.signal.cfo_hz) },
                             { "level_dbfs", rounded(station.signal.level_dbfs) },
                             { "modcod", station.signal.modcod->name },
                             { "bit_rate", std::lround(station.bits.per_s(now)) },
                             { "frames", station.frames },
                             { "data_frames", station.data_frames },
                             { "repeats", station.repeats } });
    }
    return list;
}

Json AirLog::airtime(Time now) const
{
    std::vector<std::pair<double, std::pair<link::Address, link::Address>>> shares;
    double total = 0;
    for (const auto& [ends, slot] : d_airtime.slots()) {
        const double share = slot.value.per_s(now);
        total += share;
        if (share >= 0.0005)
            shares.emplace_back(share, ends);
    }
    std::sort(shares.rbegin(), shares.rend());
    shares.resize(std::min(shares.size(), max_airtime_rows));
    Json busiest = Json::array();
    for (const auto& [share, ends] : shares)
        busiest.push_back({ { "src", ends.first.to_string() },
                            { "dst", ends.second.to_string() },
                            { "share", rounded(std::min(share, 1.0), 1000) } });
    return { { "share", rounded(std::min(total, 1.0), 1000) }, { "busiest", busiest } };
}

void to_json(Json& json, const AirLog::Entry& entry)
{
    json = { { "src", entry.frame.src.to_string() },
             { "dst", entry.frame.dst.to_string() },
             { "modcod", entry.signal.modcod->name },
             { "esn0_db", entry.is_own ? Json() : Json(rounded(entry.signal.esn0_db)) },
             { "summary", summarise(entry.frame) } };
}

} // namespace gr::hamnet70::app::web
