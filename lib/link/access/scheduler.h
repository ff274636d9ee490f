// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/access/beacon_schedule.h"
#include "link/access/member.h"

namespace gr::hamnet70::link {

/// Decides what the digipeater does next: a client's turn, a handshake, or a beacon.
///
/// Regular beacons come on time. Further windows and handshakes get half of the time while stations
/// get in by them, and a small share when none does.
class Scheduler
{
public:
    struct Next {
        enum class Kind : uint8_t { nothing, turn, handshake, beacon };

        Kind kind = Kind::nothing;
        Address client;
        bool on_ladder = false; ///< of a beacon
        Time until = never;     ///< of nothing
    };

    using Handshake = std::optional<PendingCall>;

    explicit Scheduler(const Config& config);

    Next next(const Handshake& handshake, Time now);
    /// From now on there are no beacons.
    void close() { d_closed = true; }

    // Clients.
    void wake(Address client) { d_polls.place(client, PollSchedule::Demand::busy, {}); }
    void remove(Address client) { d_polls.remove(client); }
    void
    end_turn(Address client, const TurnReport& turn, const Member::Appointment& next, Time now);
    bool anyone_busy() const { return d_polls.anyone_busy(); }
    bool is_busy(Address client) const { return d_polls.is_busy(client); }
    void note_reply(Time now) { d_last_reply = now; }
    void note_turnaround(const Turnaround& turnaround, Time now);
    void note_voice(Time until) { d_voice_until = std::max(d_voice_until, until); }
    bool has_voice(Time now) const { return now < d_voice_until; }

    // Joining.
    BeaconSchedule::Window open_window(bool on_ladder, Time now);
    /// `keyed` is for how long the transmitters were on.
    void close_window(const Answers& answers, Duration keyed, Time now);
    void expect_request(bool on_ladder) { beacons(on_ladder).expect_more(); }
    void end_handshake(const TurnReport& turn, Duration keyed, Time now);
    void note_admission(bool on_ladder, Time now);

private:
    BeaconSchedule& beacons(bool on_ladder)
    {
        return on_ladder ? d_ladder_beacons : d_plain_beacons;
    }
    BeaconSchedule::Load load(Time now) const;
    std::optional<Next> extra_for_joining(const Handshake& handshake, Time now);
    void charge_joining(Duration elapsed, Duration keyed, Time now);

    const Config& d_config;
    PollSchedule d_polls;
    BeaconSchedule d_plain_beacons;
    BeaconSchedule d_ladder_beacons;
    bool d_closed = false;

    Time d_window_opened;
    bool d_window_on_ladder = false;
    bool d_window_is_extra = false;
    Time d_waste_paid_at;      ///< when the share will have covered all since the last admission
    Duration d_joining_lead{}; ///< what joining may take before the clients' turns go on

    Time d_voice_until;
    Time d_last_reply;
    Time d_last_bulk_turn;
};

} // namespace gr::hamnet70::link
