// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/deadline_timer.h"

#include <utility>

namespace gr::hamnet70 {

DeadlineTimer::DeadlineTimer(std::function<void()> on_deadline)
    : d_on_deadline(std::move(on_deadline))
{
}

DeadlineTimer::~DeadlineTimer() { stop(); }

void DeadlineTimer::start()
{
    const std::lock_guard lock(d_mutex);
    if (!std::exchange(d_running, true))
        d_thread = std::thread([this] { run(); });
}

void DeadlineTimer::stop()
{
    std::unique_lock lock(d_mutex);
    d_running = false;
    std::thread thread = std::move(d_thread);
    lock.unlock();
    d_changed.notify_one();
    if (thread.joinable())
        thread.join();
}

void DeadlineTimer::set(Time deadline)
{
    const std::lock_guard lock(d_mutex);
    // A later deadline needs no wake-up: the thread finds it when the earlier one passes.
    if (deadline < std::exchange(d_deadline, deadline))
        d_changed.notify_one();
}

void DeadlineTimer::run()
{
    std::unique_lock lock(d_mutex);
    while (d_running) {
        const Time deadline = d_deadline;
        if (deadline == never) {
            d_changed.wait(lock);
        } else if (Clock::now() < deadline) {
            d_changed.wait_until(lock, deadline);
        } else {
            d_deadline = never;
            lock.unlock();
            d_on_deadline();
            lock.lock();
        }
    }
}

} // namespace gr::hamnet70
