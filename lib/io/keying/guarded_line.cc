// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/guarded_line.h"

#include "common/text.h"

#include <fmt/core.h>

namespace gr::hamnet70::io {

GuardedLine::GuardedLine(const Ptt& ptt)
    : d_ptt(ptt), d_guardian({ "ptt-guardian", ptt.name, fmt::format("{}", to_seconds(ptt.tail)) })
{
    expect_success("use");
}

void GuardedLine::key(Duration at_most)
{
    d_guardian.lifeline().send(std::to_string(at_most.count()));
    expect_success("key");
}

void GuardedLine::release()
{
    d_guardian.lifeline().send("0");
    expect_success("release");
}

void GuardedLine::expect_success(const char* action)
{
    const Lifeline& guardian = d_guardian.lifeline();
    std::optional<std::string> failure;
    for (d_unanswered++; d_unanswered > 0 && guardian.wait(guardian_patience); d_unanswered--)
        failure = guardian.receive();
    if (d_unanswered > 0) {
        failure = "its guardian process does not answer";
    } else if (!failure) {
        failure = "its guardian process has ended";
        try {
            open_released_line(d_ptt); // so it falls to us
        } catch (const std::runtime_error& error) {
            failure->append(", and the line may still be keyed: ").append(error.what());
        }
    }
    if (!failure->empty())
        throw std::runtime_error(fmt::format("cannot {} the PTT line '{}': {}", action,
                                             printable(d_ptt.name), *failure));
}

} // namespace gr::hamnet70::io
