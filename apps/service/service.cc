// SPDX-License-Identifier: GPL-3.0-or-later
#include "service/service.h"

#include "common/text.h"
#include "service/output.h"
#include "service/signals.h"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <systemd/sd-daemon.h>
#include <utility>

namespace gr::hamnet70::app {
namespace {

void tell_systemd(const std::string& notice) { ::sd_notify(0, notice.c_str()); }

} // namespace

Service::Service(Hangup hangup, Duration tick_interval)
    : d_loop(std::make_unique<boost::asio::io_context>(1)), d_tick_interval(tick_interval)
{
    catch_stop_signals();
    if (hangup == Hangup::reloads)
        catch_reload_signal();
    if (uint64_t watchdog_us = 0; ::sd_watchdog_enabled(0, &watchdog_us) > 0)
        d_report_interval =
            std::min<Duration>(d_report_interval, std::chrono::microseconds(watchdog_us / 4));
}

Service::~Service() = default;

void Service::run()
{
    const auto keep_waiting = boost::asio::make_work_guard(*d_loop);
    do {
        d_loop->run_for(d_tick_interval);
        // The signal comes first: whatever stops a station often stops its channel too.
        if (wait_for_stop_signal({}))
            finish();
        if (d_stop_by != never && has_stopped())
            break;
        tick();
        if (take_reload_signal())
            try_reload();
        report(Clock::now());
    } while (Clock::now() < d_stop_by);
}

void Service::finish()
{
    if (d_stop_by != never)
        return;
    d_stop_by = Clock::now() + stop_patience;
    tell_systemd("STOPPING=1");
    stop();
}

void Service::reload()
{
    log_line("There is no config file to read again. Other options need a restart.");
}

void Service::try_reload()
{
    tell_systemd("RELOADING=1");
    try {
        reload();
    } catch (const std::exception& error) {
        log("The config was not taken, and the old settings stay: {}", printable(error.what()));
    }
    tell_systemd("READY=1");
}

void Service::report(Time now)
{
    if (now < d_next_report)
        return;
    const uint64_t done = progress();
    if (done == d_reported_progress)
        return;
    const bool is_first = std::exchange(d_reported_progress, done) == 0;
    tell_systemd(
        fmt::format("{}WATCHDOG=1\nSTATUS={}", is_first ? "READY=1\n" : "", printable(status())));
    d_next_report = now + d_report_interval;
}

} // namespace gr::hamnet70::app
