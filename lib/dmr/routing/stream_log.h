// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/common/log.h"
#include "dmr/config/policy.h"
#include "dmr/routing/stream.h"

namespace gr::hamnet70::dmr {

/// The router's log lines, worded as the specification words them so that log watchers keep
/// working.
class StreamLog
{
public:
    explicit StreamLog(Log log) : d_log(std::move(log)) {}

    void started(SlotId where, const Call& call, size_t targets) const;
    void assumed(SlotId where, const Call& call) const;
    void ended(SlotId where, const Stream& stream, Duration hang_time) const;
    void hang_completed(SlotId where, const Stream& stream, Time now) const;
    void contention(SlotId where, const Stream& existing, const Call& call, Time now) const;
    void during_hang(SlotId where, const Call& before, const Call& next) const;
    void inbound_denied(SlotId where, const Call& call, const Talkgroups& allowed) const;
    void no_private_route(SlotId where, const Call& call) const;
    void preempted(SlotId where, SlotId source) const;

private:
    Log d_log;
};

} // namespace gr::hamnet70::dmr
