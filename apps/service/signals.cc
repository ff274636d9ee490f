// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/signals.h"

#include "io/file/file_descriptor.h"

#include <algorithm>
#include <atomic>
#include <csignal>
#include <poll.h>
#include <sys/eventfd.h>

namespace gr::hamnet70::app {
namespace {

constexpr unsigned stop_patience_s = 20;

int stop_event = -1;
std::atomic_flag is_stopping;
std::atomic<bool> wants_reload = false;

void on_stop_signal(int)
{
    const int saved_errno = errno;
    ::eventfd_write(stop_event, 1);
    if (!is_stopping.test_and_set())
        ::alarm(stop_patience_s);
    errno = saved_errno;
}

} // namespace

int catch_stop_signals()
{
    if (stop_event >= 0)
        return stop_event;
    stop_event = ::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (stop_event < 0)
        io::throw_errno("cannot watch for signals");
    for (const int number : { SIGINT, SIGTERM, SIGQUIT })
        std::signal(number, on_stop_signal);
    if (std::signal(SIGHUP, on_stop_signal) == SIG_IGN)
        std::signal(SIGHUP, SIG_IGN); // started with nohup
    for (const int number : { SIGPIPE, SIGXFSZ, SIGTTIN, SIGTTOU })
        std::signal(number, SIG_IGN);
    std::signal(SIGALRM, [](int) { std::_Exit(EXIT_FAILURE); });
    return stop_event;
}

void catch_reload_signal()
{
    catch_stop_signals();
    std::signal(SIGHUP, [](int) { wants_reload = true; });
}

bool take_reload_signal() { return wants_reload.exchange(false); }

bool wait_for_stop_signal(Duration timeout)
{
    const auto timeout_ms = std::chrono::ceil<std::chrono::milliseconds>(timeout).count();
    pollfd event{ .fd = catch_stop_signals(), .events = POLLIN };
    int ready = 0;
    do
        ready = ::poll(&event, 1, static_cast<int>(std::clamp<int64_t>(timeout_ms, 0, INT32_MAX)));
    while (ready < 0 && errno == EINTR);
    return ready > 0;
}

} // namespace gr::hamnet70::app
