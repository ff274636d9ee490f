// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dmr/routing/router.h"
#include "tests/dmr/frames.h"

#include <algorithm>
#include <gtest/gtest.h>
#include <set>

namespace gr::hamnet70::dmr {

using Ids = std::set<PeerId>;
using Lines = std::vector<std::string>;

inline Policy carrying(const std::vector<RadioId>& groups)
{
    return { { Talkgroups(groups), Talkgroups(groups) } };
}

/// The A-B-C network of the specification.
class RouterTest : public testing::Test
{
protected:
    static constexpr RepeaterId a = 312100;
    static constexpr RepeaterId b = 312101;
    static constexpr RepeaterId c = 312102;

    RouterTest()
    {
        router.set_peer(a, carrying({ 3120, 9 }));
        router.set_peer(b, carrying({ 3120, 3121 }));
        router.set_peer(c, carrying({ 3121, 8 }));
    }

    Ids send(double at_s, RepeaterId via, const Call& call, uint8_t kind = voice, int slot = 1)
    {
        return send(at_s, *Frame::parse(dmrd(via, call, kind, slot)));
    }

    Ids send(double at_s, const Frame& frame)
    {
        Ids targets;
        sent.clear();
        for (const auto& [to, copy] :
             router.route(frame.repeater_id(), frame, Time(seconds(at_s)))) {
            targets.insert(to);
            sent.emplace(to, copy);
        }
        return targets;
    }

    /// A whole call, over at that time.
    Ids talk(double at_s, RepeaterId via, const Call& call)
    {
        Ids targets = send(at_s - 0.06, via, call, voice_header);
        EXPECT_EQ(send(at_s, via, call, terminator), targets);
        return targets;
    }

    /// Runs the timers as a server does: at their own deadlines.
    void run_until(double time_s)
    {
        while (router.next_deadline() <= Time(seconds(time_s)))
            router.advance(router.next_deadline());
    }

    bool logged(const std::string& line) const
    {
        return std::count(log.begin(), log.end(), line) == 1;
    }

    int lines_with(const std::string& part) const
    {
        return std::count_if(log.begin(), log.end(), [&](const std::string& line) {
            return line.find(part) != std::string::npos;
        });
    }

    std::map<PeerId, Frame> sent; ///< the copies of the last frame
    Lines log;
    Lines events;
    Router router{ Timing(),
                   { LogLevel::debug,
                     [this](LogLevel, const std::string& line) { log.push_back(line); } },
                   [this](const StreamEvent& happened) {
                       if (const auto event = Event::of(happened))
                           events.push_back(event->to_json());
                   } };
};

} // namespace gr::hamnet70::dmr
