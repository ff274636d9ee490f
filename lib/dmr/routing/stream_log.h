// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/log.h"
#include "dmr/routing/event.h"

namespace gr::hamnet70::dmr {

/// Why a call does not reach a slot or a user.
struct NoRoute {
    enum class Cause {
        unknown_user,
        logged_out,    ///< the user's repeater
        same_peer,     ///< the user is where the call comes from
        other_network, ///< the user is behind a link that the call may not pass to
        switched_off,
        busy,
        held, ///< by its hang time
    };

    Cause cause;
    SlotId where;
    Call holder; ///< of a slot that is busy or held
};

/// The router's log lines, worded as the specification words them so that log watchers keep
/// working.
class StreamLog
{
public:
    explicit StreamLog(Log log) : d_log(std::move(log)) {}

    void started(SlotId where,
                 const Stream& stream,
                 size_t targets,
                 const std::optional<NoRoute>& no_route) const;
    void assumed(SlotId where, const Call& call) const;
    void ended(const StreamEvent& end, Time now) const;
    void hang_completed(SlotId where, const Call& call, Duration lasted) const;
    void contention(SlotId where, const Stream& existing, const Call& call, Time now) const;
    void during_hang(SlotId where, const Call& before, const Call& next) const;
    void inbound_denied(SlotId where, const Stream& stream, const Policy& policy) const;
    void preempted(SlotId where, SlotId source) const;

private:
    Log d_log;
};

} // namespace gr::hamnet70::dmr
