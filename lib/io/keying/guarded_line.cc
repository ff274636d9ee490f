// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/guarded_line.h"

#include "common/text.h"

#include <fmt/core.h>
#include <thread>

namespace gr::hamnet70::io {
namespace {

// The guardian's own waits are shorter; this is for a name server or a driver that hangs.
constexpr Duration answer_patience = seconds(15);
constexpr int last_release_attempts = 3;

/// Why the action failed; empty if it did not.
std::string failure_of(const std::function<void()>& action)
{
    try {
        action();
        return "";
    } catch (const std::exception& error) {
        return error.what();
    }
}

std::unique_ptr<KeyLine> open_released(const Ptt& ptt)
{
    auto line = ptt.kind == Ptt::Kind::rigctld ? open_rigctld_line(ptt)
                : ptt.kind == Ptt::Kind::gpio  ? open_gpio_line(ptt)
                                               : open_serial_line(ptt);
    line->set(false);
    return line;
}

/// The guardian's side. A request is for how many clock ticks the line may be keyed, or 0 to
/// release it. Each answer is a failure_of().
void serve_line(const Ptt& ptt, const Lifeline& program)
{
    std::unique_ptr<KeyLine> line;
    program.send(failure_of([&] { line = open_released(ptt); }));
    if (!line)
        return;

    bool maybe_keyed = false;
    const auto set = [&](bool keyed) {
        std::string failure = failure_of([&] { line->set(keyed); });
        maybe_keyed = keyed || !failure.empty();
        return failure;
    };
    while (const auto request = program.receive()) {
        Duration limit(std::stoll(*request));
        program.send(set(limit > Duration{}));
        for (; maybe_keyed && !program.wait(limit); limit = seconds(1))
            set(false);
    }
    if (maybe_keyed) // and the radio may still be emptying its buffers
        std::this_thread::sleep_for(ptt.tail + seconds(0.1));
    for (int attempt = 0; maybe_keyed && attempt < last_release_attempts; attempt++)
        set(false);
}

} // namespace

GuardedLine::GuardedLine(const Ptt& ptt)
    : d_ptt(ptt), d_guardian("ptt-guardian", [&](const Lifeline& us) { serve_line(ptt, us); })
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
    for (d_unanswered++; d_unanswered > 0 && guardian.wait(answer_patience); d_unanswered--)
        failure = guardian.receive();
    if (d_unanswered > 0) {
        failure = "its guardian process does not answer";
    } else if (!failure) {
        failure = "its guardian process has ended";
        failure_of([this] { open_released(d_ptt); }); // so it falls to us
    }
    if (!failure->empty())
        throw std::runtime_error(fmt::format("cannot {} the PTT line '{}': {}", action,
                                             printable(d_ptt.name), *failure));
}

} // namespace gr::hamnet70::io
