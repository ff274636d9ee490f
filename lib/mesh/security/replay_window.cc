// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/security/replay_window.h"

#include <algorithm>

namespace gr::hamnet70::mesh {

ReplayWindow::Verdict ReplayWindow::admit(uint32_t counter, ByteView mic, Time now)
{
    const uint64_t digest = mic_digest(mic);
    const auto seen = std::ranges::find_if(d_history, [&](const Accepted& packet) {
        return packet.counter == counter && packet.mic == digest;
    });
    if (seen != d_history.end()) {
        const bool near = highest() - counter <= backward_window ||
                          (d_restarted && *d_restarted - counter <= backward_window);
        return near && now - seen->time <= max_lateness ? Verdict::duplicate : Verdict::replayed;
    }
    if (const Verdict verdict = move_window(counter, now); verdict != Verdict::fresh) {
        if (!follows_restart(counter))
            return verdict;
        d_restarted = counter;
    }
    remember({ counter, digest, now });
    return Verdict::fresh;
}

void ReplayWindow::resynchronise(uint32_t counter, Time now)
{
    d_open_counters = 0;
    if (d_highest && counter <= *d_highest) {
        d_restarted = counter - 1;
        return;
    }
    d_highest = counter - 1;
    d_advanced = now;
    d_restarted.reset();
}

ReplayWindow::Verdict ReplayWindow::move_window(uint32_t counter, Time now)
{
    if (now - d_advanced > max_lateness)
        d_open_counters = 0;
    const uint32_t ahead = d_highest ? counter - *d_highest : 1;
    if (ahead != 0 && ahead <= forward_window) {
        d_open_counters = std::min(d_open_counters + ahead, backward_window + 1);
        d_highest = counter;
        d_advanced = now;
        d_restarted.reset();
        return Verdict::fresh;
    }
    const uint32_t behind = highest() - counter;
    if (behind > backward_window)
        return Verdict::out_of_window;
    const bool taken = std::ranges::count(d_history, counter, &Accepted::counter) > 0;
    return taken || behind >= d_open_counters ? Verdict::stale : Verdict::fresh;
}

bool ReplayWindow::follows_restart(uint32_t counter) const
{
    const auto holds = [&](const Range& range) {
        return counter >= range.low && counter <= range.high;
    };
    return d_restarted && counter - *d_restarted - 1 < forward_window &&
           std::ranges::none_of(d_forgotten, holds);
}

void ReplayWindow::remember(const Accepted& packet)
{
    d_history.push_back(packet);
    if (d_history.size() <= history_size)
        return;
    const uint32_t oldest = d_history.front().counter;
    Range& range = d_forgotten.at(d_restarted && oldest <= *d_restarted ? 1 : 0);
    range = { std::min(range.low, oldest), std::max(range.high, oldest) };
    d_history.pop_front();
}

void ReplayWindow::store(RecordWriter& record, size_t packets) const
{
    record.number(highest()).number(d_open_counters).time(d_advanced).number(d_restarted);
    for (const Range& range : d_forgotten)
        record.number(range.low).number(range.high);
    for (size_t i = d_history.size() - std::min(packets, d_history.size()); i < d_history.size();
         ++i) {
        Bytes mic;
        append_be(mic, d_history[i].mic, sizeof(uint64_t));
        record.number(d_history[i].counter).bytes(mic).time(d_history[i].time);
    }
}

void ReplayWindow::restore(RecordReader& record)
{
    d_highest = record.number();
    d_open_counters = std::min(record.number(), backward_window + 1);
    d_advanced = record.time();
    d_restarted = record.optional_number();
    for (Range& range : d_forgotten)
        range = { record.number(), record.number() };
    while (!record.ended())
        remember({ record.number(), mic_digest(record.bytes(8, 8)), record.time() });
}

} // namespace gr::hamnet70::mesh
