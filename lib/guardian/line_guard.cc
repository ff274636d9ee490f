// SPDX-License-Identifier: GPL-3.0-or-later
#include "guardian/guards.h"
#include "io/keying/key_line.h"

#include <thread>

namespace gr::hamnet70::guardian {
namespace {

using Kind = io::Ptt::Kind;

constexpr Duration release_interval = seconds(0.2);
// The program carries on if a rigctld that went in mid-burst is back within this time.
constexpr Duration restart_patience = seconds(3);
// A rig that is keyed by CAT stays so until it is told otherwise, however long rigctld is away.
constexpr Duration orphan_patience = std::chrono::hours(24);

class LineGuard
{
public:
    explicit LineGuard(const io::Ptt& ptt) : d_ptt(ptt), d_line(io::open_released_line(ptt)) {}

    /// A request is for how many clock ticks the line may be keyed, or 0 to release it. Each
    /// answer is a failure_of().
    void serve(const io::Lifeline& program)
    {
        Duration quiet{};
        while (const auto request = next_request(program, quiet)) {
            const Duration limit(std::stoll(*request));
            const bool keying = limit > Duration{};
            const std::string failure =
                keying ? failure_of([this] { key(); }) : release_for_program();
            program.send(failure);
            quiet = keying && failure.empty() ? limit : release_interval;
        }
    }

    /// For when the program has gone or is going.
    void leave_released(io::Lifeline program)
    {
        if (!d_maybe_keyed)
            return;
        // The radio may still be emptying its buffers.
        std::this_thread::sleep_for(d_ptt.tail + seconds(0.1));
        if (failure_of([this] { release(); }).empty() || d_ptt.kind != Kind::rigctld)
            return;
        // The program waits for this process, so another one stays behind.
        if (::fork() > 0)
            return;
        program = io::Lifeline();
        keep_trying([this] { release(); }, release_interval, orphan_patience);
        ::_exit(0); // GNU Radio's exit handlers would wait for a thread that fork() left behind
    }

private:
    /// Once the program has been quiet for so long, the line must be released.
    std::optional<std::string> next_request(const io::Lifeline& program, Duration quiet)
    {
        // Linux raises a serial port's signals whenever it is opened, which root can always do.
        const bool may_be_raised = d_ptt.kind == Kind::rts || d_ptt.kind == Kind::dtr;
        for (; (d_maybe_keyed || may_be_raised) && !program.wait(quiet); quiet = release_interval)
            failure_of([this] { release(); });
        return program.receive();
    }

    void key()
    {
        d_line->reach();
        d_maybe_keyed = true;
        d_line->set(true);
    }

    void release()
    {
        d_line->reach();
        d_line->set(false);
        d_maybe_keyed = false;
    }

    std::string release_for_program()
    {
        if (!d_maybe_keyed)
            return "";
        const std::string failure =
            keep_trying([this] { release(); }, release_interval, restart_patience);
        const bool goes_on = !failure.empty() && d_ptt.kind == Kind::rigctld;
        return failure + (goes_on
                              ? "; the rig may still be keyed, and ptt-guardian stays behind to "
                                "release it as soon as rigctld lets it"
                              : "");
    }

    const io::Ptt d_ptt;
    const std::unique_ptr<io::KeyLine> d_line;
    bool d_maybe_keyed = false;
};

} // namespace

void guard_line(io::Lifeline program, const io::Ptt& ptt)
{
    std::optional<LineGuard> guard;
    program.send(failure_of([&] { guard.emplace(ptt); }));
    if (!guard)
        return;
    guard->serve(program);
    guard->leave_released(std::move(program));
}

} // namespace gr::hamnet70::guardian
