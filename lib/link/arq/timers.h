// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <array>

namespace gr::hamnet70::link {

/// What starts a connection's timers.
enum class Moment : uint8_t {
    opened,
    heard, ///< any frame of the peer's
    proof, ///< that the peer hears us
    data,  ///< a packet, either way
    call,  ///< one that belongs to a call
    close,
};

struct Timer {
    Moment start;
    Duration length;
};

/// Every timer of a connection, but for the timeout, which the config gives.
namespace timer {
/// A client is polled often.
inline constexpr Timer recent{ Moment::data, seconds(3) };
/// With Go-Back-N, reports are sent.
inline constexpr Timer reporting{ Moment::data, seconds(2) };
/// Bursts are short.
inline constexpr Timer call{ Moment::call, seconds(2) };
/// What is queued may still go.
inline constexpr Timer flush{ Moment::close, seconds(1.5) };
/// After it, a client with Go-Back-N asks for a report in every turn.
inline constexpr Timer trust{ Moment::proof, seconds(1) };
/// After it, a connection with keys gives way to one without.
inline constexpr Timer loyalty{ Moment::proof, seconds(3) };
/// After it, a digipeater gives up a client that it has asked to disconnect.
inline constexpr Timer closing{ Moment::proof, seconds(5) };
/// After it, a client that is still polled says that it is not heard.
inline constexpr Timer unheard{ Moment::proof, seconds(6) };
} // namespace timer

class Timers
{
public:
    explicit Timers(Time now) : d_moments{ now, now, now, now, Time(), Time() } {}

    void mark(Moment moment, Time now) { d_moments[static_cast<size_t>(moment)] = now; }
    Time last(Moment moment) const { return d_moments[static_cast<size_t>(moment)]; }
    bool has_come(Moment moment) const { return last(moment) != Time(); }
    Duration since(Moment moment, Time now) const { return now - last(moment); }

    Time end(const Timer& timer) const
    {
        return has_come(timer.start) ? last(timer.start) + timer.length : Time();
    }
    bool runs(const Timer& timer, Time now) const { return now < end(timer); }

private:
    std::array<Time, 6> d_moments;
};

} // namespace gr::hamnet70::link
