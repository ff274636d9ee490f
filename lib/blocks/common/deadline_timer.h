// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::hamnet70 {

/// Calls back from a thread of its own when a deadline passes. GNU Radio has no timers, and a
/// message block's thread sleeps until a message comes.
///
/// The callback runs with no lock held and may call set(). A block calls start() and stop() from
/// its own, without holding a lock that the callback takes.
class DeadlineTimer
{
public:
    explicit DeadlineTimer(std::function<void()> on_deadline);
    ~DeadlineTimer();

    void start();
    void stop();

    /// Replaces the deadline; `never` clears it. Each deadline fires once.
    void set(Time deadline);

private:
    void run();

    std::function<void()> d_on_deadline;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    Time d_deadline = never;
    bool d_running = false;
    std::thread d_thread;
};

} // namespace gr::hamnet70
