// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/common/counters.h"
#include "link/wire/frame.h"
#include "phy/format/packet_format.h"

#include <deque>
#include <memory>

namespace gr::hamnet70::link {

/// The sending half of Go-Back-N: frames that are not acknowledged yet, and the packets that
/// they are cut from.
class SendWindow
{
public:
    /// How to fit a packet into frames.
    enum class Cut : uint8_t { whole, segments, ipv4_fragments };

    struct Slot {
        FrameType type = FrameType::data;
        Bytes payload;
        std::shared_ptr<const Bytes> packet; ///< none in a management frame
        size_t begin = 0;                    ///< of this frame's part of the packet
        size_t end = 0;
        std::optional<phy::Modcod> in_flight; ///< sent, and no reply has told its fate
        unsigned transmissions = 0;
        unsigned failures = 0; ///< replies that asked for this very frame again
    };

    SendWindow(uint8_t first_sequence, Counters& counters)
        : d_counters(counters), d_oldest(first_sequence)
    {
    }

    /// Takes a packet, for cut_frame() to make frames of.
    void admit(Bytes packet);
    /// The packet that cut_frame() works on, or null.
    const Bytes* uncut() const { return d_uncut.empty() ? nullptr : d_uncut.front().packet.get(); }
    bool uncut_is_whole() const { return d_uncut.front().offset == 0; }
    /// Whether IPv4 fragments of it have been made, so that the rest must follow as fragments.
    bool uncut_is_fragmented() const;
    void cut_frame(Cut cut, size_t max_payload);
    void drop_uncut(Counter cause);
    void add_management(Bytes payload);

    /// How many frames this RX sequence number confirms; nothing if it names one never sent.
    std::optional<size_t> confirmed_by(uint8_t rx_sequence) const;
    /// Forgets the oldest frame, which the peer has.
    void acknowledge_oldest();
    /// Turns the data frames back into packets. Only for when the peer's reply has named the
    /// oldest frame, since it then holds none of them.
    void unbuild();
    /// Counts every packet as dropped and forgets it.
    void abandon();

    size_t size() const { return d_slots.size(); }
    bool empty() const { return d_slots.empty() && d_uncut.empty(); }
    Slot& operator[](size_t index) { return d_slots[index]; }
    const Slot& operator[](size_t index) const { return d_slots[index]; }
    uint8_t sequence(size_t index) const { return (d_oldest + index) % sequence_modulus; }
    size_t packets() const { return d_uncut.size() + packets_on_air(); }

private:
    struct Remainder {
        std::shared_ptr<const Bytes> packet;
        size_t offset = 0;
        bool segmented = false;
    };

    /// Those whose last frame has been made.
    size_t packets_on_air() const;

    Counters& d_counters;
    std::deque<Slot> d_slots;
    std::deque<Remainder> d_uncut;
    uint8_t d_oldest;
};

} // namespace gr::hamnet70::link
