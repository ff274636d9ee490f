// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>

namespace gr::hamnet70::link {

// One list gives both the enumerators and their names. docs/reference/station.md explains each.
#define HAMNET70_LINK_COUNTERS(X)                                                                  \
    X(packets_queued)                                                                              \
    X(packets_acknowledged)                                                                        \
    X(packets_received)                                                                            \
    X(bytes_acknowledged)                                                                          \
    X(bytes_received)                                                                              \
    X(packets_segmented)                                                                           \
    X(packets_fragmented)                                                                          \
    X(mss_clamped)                                                                                 \
    X(icmp_sent)                                                                                   \
    X(ecn_marked)                                                                                  \
    X(frames_sent)                                                                                 \
    X(frames_repeated)                                                                             \
    X(frames_received)                                                                             \
    X(frames_out_of_order)                                                                         \
    X(datagrams_sent)                                                                              \
    X(datagrams_received)                                                                          \
    X(beacons_sent)                                                                                \
    X(ladder_beacons_sent)                                                                         \
    X(collisions)                                                                                  \
    X(reply_timeouts)                                                                              \
    X(connections)                                                                                 \
    X(requests_refused)                                                                            \
    X(requests_out_of_place)                                                                       \
    X(handshakes_failed)                                                                           \
    X(twin_signs)                                                                                  \
    X(dropped_queue_full)                                                                          \
    X(dropped_codel)                                                                               \
    X(dropped_redundant_ack)                                                                       \
    X(dropped_too_big)                                                                             \
    X(dropped_disconnected)                                                                        \
    X(dropped_unconfirmed)                                                                         \
    X(dropped_no_route)                                                                            \
    X(dropped_wrong_source)                                                                        \
    X(dropped_multicast_limit)                                                                     \
    X(dropped_bad_packet)                                                                          \
    X(dropped_bad_segment)                                                                         \
    X(dropped_bad_frame)                                                                           \
    X(dropped_unauthentic)                                                                         \
    X(dropped_own_frame)                                                                           \
    X(dropped_datagram)                                                                            \
    X(dropped_malformed_pdu)

enum class Counter : uint8_t {
#define HAMNET70_ENUMERATOR(name) name,
    HAMNET70_LINK_COUNTERS(HAMNET70_ENUMERATOR)
#undef HAMNET70_ENUMERATOR
};

/// A connection's counters also add to its station's, which outlive it.
class Counters
{
public:
    explicit Counters(Counters* totals = nullptr) : d_totals(totals) {}

    void add(Counter counter, uint64_t amount = 1)
    {
        for (Counters* level = this; level != nullptr; level = level->d_totals)
            level->d_values[static_cast<size_t>(counter)] += amount;
    }

    uint64_t operator[](Counter counter) const { return d_values[static_cast<size_t>(counter)]; }

    std::map<std::string, uint64_t> by_name() const
    {
        std::map<std::string, uint64_t> result;
        for (size_t i = 0; i < names.size(); i++)
            result[names[i]] = d_values[i];
        return result;
    }

private:
#define HAMNET70_NAME(name) #name,
    static constexpr std::array names{ HAMNET70_LINK_COUNTERS(HAMNET70_NAME) };
#undef HAMNET70_NAME

    Counters* d_totals;
    std::array<uint64_t, names.size()> d_values{};
};

} // namespace gr::hamnet70::link
