// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/air.h"
#include "link/common/counters.h"
#include "link/ip/header_compression.h"
#include "link/wire/stream.h"

#include <deque>
#include <functional>
#include <map>
#include <set>

namespace gr::hamnet70::link {

/// The sending half of one stream: its packets, and the pieces in which they went out.
class StreamSender
{
public:
    /// How a piece was last sent.
    struct Transmission {
        uint64_t turn = 0;
        phy::Modcod modcod;
        size_t frame_bytes = 0;
        bool opened_burst = false;
        bool repeated = false;
    };

    /// Gives the next packet for this stream, if one waits.
    using Source = std::function<std::optional<Bytes>()>;
    using Verdict = std::function<void(const Transmission& transmission, bool arrived)>;

    StreamSender(Lane lane, Counters& counters) : d_lane(lane), d_counters(counters) {}

    /// From the next packet on.
    void compress_headers() { d_compressor.emplace(); }

    /// The payload of the next frame, if there is anything to send. What was lost comes first.
    /// The first time it goes byte for byte as before, up to a limit of its own, since the receiver
    /// may have kept what it heard. Call sent() before the next.
    std::optional<Bytes> cut(size_t max_payload, size_t max_first_repeat, const Source& source);
    void sent(const Transmission& transmission);

    /// What the receipt lacks of the turns up to `heard_turn` is lost. False, with no effect, if
    /// it names bytes that were never sent.
    bool acknowledge(const Receipt& receipt, uint64_t heard_turn, const Verdict& verdict);

    /// Counts every packet as dropped. The stream cannot go on after that.
    void abandon();

    bool empty() const { return d_packets.empty(); }
    size_t packets() const { return d_packets.size(); }
    /// Whether there is more to cut, even if the source gives nothing.
    bool has_unsent() const { return !d_lost.empty() || d_cut_to < d_taken_to; }
    /// Whether pieces are out about which the peer has said nothing yet.
    bool awaits_reply() const { return d_pieces.size() > d_lost.size(); }

private:
    struct Packet {
        int64_t begin = 0;
        Bytes framed; ///< its length, and itself
        size_t size = 0;

        int64_t end() const { return begin + std::ssize(framed); }
    };

    struct Piece {
        int64_t end = 0;
        Transmission last;
    };

    /// Bounds the tables at both ends where pieces are tiny.
    static constexpr size_t max_pieces = 1024;

    int64_t cut_new(int64_t room, const Source& source);
    int64_t cut_lost(int64_t room, int64_t room_at_first);
    Bytes payload_of(int64_t begin, int64_t end) const;
    void forget_packets_before(int64_t offset);

    Lane d_lane;
    Counters& d_counters;
    std::optional<HeaderCompressor> d_compressor;
    std::deque<Packet> d_packets;
    std::map<int64_t, Piece> d_pieces; ///< not yet confirmed, by where they begin
    std::set<int64_t> d_lost;          ///< those of them that wait to be repeated
    int64_t d_confirmed_to = 0;
    int64_t d_cut_to = 0;
    int64_t d_taken_to = 0;
    int64_t d_last_cut = 0;
};

} // namespace gr::hamnet70::link
