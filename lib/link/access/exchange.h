// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/beacon_schedule.h"
#include "link/access/medium.h"
#include "link/access/member.h"

namespace gr::hamnet70::link {

/// One burst of the digipeater's, and the wait for what it asked of one addressee. In a round,
/// several exchanges share a burst.
class Exchange
{
public:
    enum class Kind : uint8_t {
        window,    ///< after a beacon
        handshake, ///< after Connection Parameters
        turn,
        offer, ///< a turn that the client may let pass
        slot,  ///< a turn in a round
    };

    struct Opening {
        Kind kind = Kind::turn;
        Address addressee;
        Time start;
        Duration airtime{}; ///< of our burst; in a round, of this client's frames both ways
        Duration
            allowance{}; ///< from its end to the first sign of a reply, or in a round to its end
        bool sent_data = false;
        bool has_slots = false; ///< a window that stays open after the first answer
        Duration delay{};       ///< that the client was told, in a round
    };

    Exchange(const Config& config, const Medium& medium, const Opening& opening)
        : d_config(config), d_medium(medium), d_opening(opening)
    {
    }

    Kind kind() const { return d_opening.kind; }
    Address addressee() const { return d_opening.addressee; }
    bool has_slots() const { return d_opening.has_slots; }

    /// When to stop waiting, as things stand.
    Time deadline() const;
    bool heard_anything() const { return d_frames_heard > 0 || d_garbled; }
    /// From the end of our burst to the start of one that began with this frame, which ends now.
    /// A delay that we asked for does not count.
    Duration turnaround_of(const Frame& frame, const Signal& signal, Time now) const;

    void packet_lost(Time now);
    /// In a window: a request or a reminder, with its turnaround if that is known.
    void answer_heard(std::optional<Duration> turnaround, Time now);
    /// A frame of the reply. `ends_in` is the time to the reply's end, where the frame tells that.
    void frame_heard(const Frame& frame,
                     const Signal& signal,
                     std::optional<Duration> ends_in,
                     Time now);
    /// A frame that is not for us, but shows that the reply goes on.
    void prolong(const Signal& signal, Time now);

    TurnReport report(Time now) const;
    /// Of our burst, and as much again for an answer that may have come.
    Duration keyed_time() const { return d_opening.airtime * (heard_anything() ? 2 : 1); }
    const Answers& answers() const { return d_answers; }

private:
    const Config& d_config;
    const Medium& d_medium;
    Opening d_opening;
    Time d_extended_until; ///< while the reply goes on
    Time d_last_frame;
    std::optional<Time> d_known_end;
    size_t d_frames_heard = 0;
    size_t d_data_frames_heard = 0;
    bool d_replied = false;
    bool d_garbled = false;
    Answers d_answers;
    Time d_last_collision;
};

} // namespace gr::hamnet70::link
