// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/keying/keyer.h"

#include <thread>

namespace gr::hamnet70::io {
namespace {

// A line may stay keyed this much longer than planned: more than a HackRF's own watchdog allows,
// so that the radio goes off first.
constexpr Duration keying_grace = seconds(2);

} // namespace

Keyer::Keyer(const Ptt& ptt) : d_ptt(ptt)
{
    if (!ptt.in_radio())
        d_line.emplace(ptt);
}

void Keyer::start()
{
    const std::lock_guard lock(d_mutex);
    d_running = true;
}

void Keyer::stop()
{
    const std::lock_guard lock(d_mutex);
    d_running = false;
    d_stopped.notify_all();
}

void Keyer::key_for(Duration airtime, const std::function<void(Duration)>& transmit)
{
    const Duration limit = d_ptt.lead + airtime + d_ptt.tail + keying_grace;
    const Time asked = Clock::now();
    try {
        if (d_line)
            d_line->key(limit);
        const Duration keying = Clock::now() - asked;
        // A process that was suspended meanwhile no longer has the line for long enough.
        if (wait_for_lead() && Clock::now() - asked < d_ptt.lead + keying_grace)
            transmit(keying);
    } catch (...) {
        try {
            release();
        } catch (const std::runtime_error&) {
            // The first failure is the one to report, and the guardian goes on trying.
        }
        throw;
    }
    d_watchdog_releases += d_line && Clock::now() + d_ptt.tail - asked > limit ? 1 : 0;
    release();
}

bool Keyer::wait_for_lead()
{
    std::unique_lock lock(d_mutex);
    return !d_stopped.wait_for(lock, d_ptt.lead, [this] { return !d_running; });
}

void Keyer::release()
{
    std::this_thread::sleep_for(d_ptt.tail);
    if (d_line)
        d_line->release();
}

} // namespace gr::hamnet70::io
