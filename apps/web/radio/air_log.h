// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/wire/frame.h"
#include "mesh/common/recent_map.h"
#include "phy/rx/decode/reception.h"
#include "web/site/journal.h"

#include <array>

namespace gr::hamnet70::app::web {

/// An amount a second, averaged over the last few seconds.
class RecentRate
{
public:
    void add(double amount, Time now);
    double per_s(Time now) const;

private:
    static constexpr double memory_s = 4;

    double d_per_s = 0;
    Time d_updated;
};

/// What the frames on the air tell: who is heard and how well, and who takes the time.
class AirLog
{
public:
    struct Entry {
        link::Frame frame;
        phy::SignalReport signal;
        bool is_own = false;
    };

    /// Of our own frames, only the MODCOD and the duration are known.
    void add(Entry entry, Time now);

    /// The stations heard in the last ten minutes, by callsign.
    Json heard(Time now) const;
    /// The share of the time that frames take, in all and for the busiest senders and addressees.
    Json airtime(Time now) const;
    const Journal<Entry>& frames() const { return d_frames; }

private:
    struct Station {
        Time last_heard;
        phy::SignalReport signal; ///< smoothed, with the MODCOD of its last Data frame
        bool beacons = false;
        uint64_t frames = 0;
        uint64_t data_frames = 0;
        uint64_t repeats = 0;
        RecentRate bits;
        std::array<size_t, 256> recent_data{}; ///< hashes, each in the place that it points to
    };

    static void hear(Station& station, const Entry& entry, Time now);

    mesh::RecentMap<link::Address, Station> d_stations{ 256 };
    mesh::RecentMap<std::pair<link::Address, link::Address>, RecentRate> d_airtime{ 512 };
    Journal<Entry> d_frames{ 12 };
};

void to_json(Json& json, const AirLog::Entry& entry);

} // namespace gr::hamnet70::app::web
