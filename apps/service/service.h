// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common/time.h"

#include <cstdint>
#include <memory>
#include <string>

namespace boost::asio {
class io_context;
}

namespace gr::hamnet70::app {

/// The one loop of a long-running command, with its signals and its notices to systemd. A command
/// derives from it, and all the functions below are called on the main thread.
class Service
{
public:
    enum class Hangup { stops, reloads };

    Service(const Service&) = delete;
    virtual ~Service();

    /// Until a stop signal or finish(). Passes on what tick() throws.
    void run();

    boost::asio::io_context& loop() { return *d_loop; }

protected:
    /// Enough for a client to be polled once and to flush its queue.
    static constexpr Duration stop_patience = seconds(4);

    explicit Service(Hangup hangup, Duration tick_interval = seconds(0.02));

    /// Has the effect of a stop signal.
    void finish();

    /// Takes in what has happened. Throws if the service has failed.
    virtual void tick() = 0;
    /// Grows for as long as the work goes on. The service is ready once it is above zero, and only
    /// its growth feeds the watchdog.
    virtual uint64_t progress() = 0;
    /// A line for `systemctl status`.
    virtual std::string status() = 0;
    /// Throws to say that the old settings stay.
    virtual void reload();
    /// Begins to end in order. The loop goes on until has_stopped(), within stop_patience.
    virtual void stop() {}
    virtual bool has_stopped() { return true; }

private:
    void try_reload();
    void report(Time now);

    std::unique_ptr<boost::asio::io_context> d_loop;
    Duration d_tick_interval;
    Time d_stop_by = never;
    Duration d_report_interval = seconds(5);
    Time d_next_report;
    uint64_t d_reported_progress = 0;
};

} // namespace gr::hamnet70::app
