// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/fair_queue.h"

#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

constexpr ptrdiff_t quantum_bytes = 1500;
/// Two full packets are no standing queue, however slow the link.
constexpr size_t least_target_bytes = 2 * quantum_bytes;
constexpr size_t max_packets = 2048;
/// Expedited packets leave a quarter of the link to the others.
constexpr size_t expedited_weight = 3;
constexpr size_t max_expedited_run = expedited_weight * quantum_bytes;

} // namespace

unsigned FairQueue::Codel::drops_due(size_t standing_bytes, Duration interval, Time now)
{
    const size_t before = std::exchange(d_standing_bytes, standing_bytes);
    d_drains = standing_bytes < before;
    if (standing_bytes == 0) {
        d_next_drop = never;
        d_dropping = false;
        return 0;
    }
    if (d_next_drop == never)
        d_next_drop = now + interval;
    // A sender in slow start would double its window twice in an interval.
    const bool swells =
        before > 0 && 2 * standing_bytes >= 3 * before && now - d_last_drop >= interval;
    if (now < d_next_drop && (d_dropping || !swells))
        return 0;
    if (!std::exchange(d_dropping, true)) {
        // Resume near the rate that last controlled the queue.
        d_drops = d_drops > 2 && now - d_last_drop < 4 * interval ? d_drops - 2 : 0;
        d_next_drop = now;
    }
    // Drops that fell due while the link was down are not made up for.
    d_next_drop = std::max(d_next_drop, now - interval / 4);
    unsigned due = 0;
    for (; d_next_drop <= now; due++)
        d_next_drop += seconds(to_seconds(interval) / std::sqrt(++d_drops));
    d_last_drop = now;
    return due;
}

void FairQueue::push(Bytes packet, const IpHeader& header)
{
    if (d_by_hash.size() > 2 * max_packets)
        forget_empty_flows();
    const uint64_t hash = flow_hash(header, packet);
    Flow*& flow = d_by_hash[hash];
    if (flow == nullptr) {
        Flows& flows = header.expedited() ? d_expedited : d_new;
        flow = &flows.emplace_back(Flow{ .hash = hash, .deficit = quantum_bytes });
    }
    if (d_thin_acks && !flow->packets.empty() &&
        supersedes_ack(packet, flow->packets.back().packet)) {
        take(*flow, std::prev(flow->packets.end()));
        d_counters.add(Counter::dropped_redundant_ack);
    }
    d_packets++;
    d_bytes += packet.size();
    flow->bytes += packet.size();
    const auto sequence = sequence_of_data(header, packet);
    const bool is_repeat = sequence && flow->newest_sequence &&
                           static_cast<int32_t>(*sequence - *flow->newest_sequence) <= 0;
    if (sequence && !is_repeat)
        flow->newest_sequence = sequence;
    flow->packets.push_back({ std::move(packet), is_repeat });
    while (d_packets > max_packets || (d_bytes > d_max_bytes && d_packets > 1))
        drop_from_longest();
}

std::optional<Bytes> FairQueue::pop(Class wanted)
{
    while (!empty()) {
        Flows& flows = next_list(wanted);
        if (flows.empty())
            return std::nullopt;
        const bool expedited = &flows == &d_expedited;
        Flow& flow = flows.front();
        if (flow.packets.empty() && &flows != &d_new) {
            d_by_hash.erase(flow.hash);
            flows.pop_front();
        } else if (flow.packets.empty() || flow.deficit <= 0) {
            // An emptied new flow queues once among the old, so that it cannot stay new for ever.
            flow.deficit += flow.deficit <= 0 ? quantum_bytes : 0;
            Flows& behind = expedited ? d_expedited : d_old;
            behind.splice(behind.end(), flows, flows.begin());
        } else {
            Bytes packet = take(flow, flow.packets.begin());
            flow.deficit -= std::ssize(packet);
            d_popped_a_lone_packet = &flows == &d_new && flow.packets.empty();
            if (expedited)
                d_expedited_run += packet.size();
            else
                d_expedited_run -= std::min(d_expedited_run, expedited_weight * packet.size());
            return packet;
        }
    }
    d_expedited_run = 0;
    forget_empty_flows();
    return std::nullopt;
}

void FairQueue::drop_all(Counter cause)
{
    d_counters.add(cause, d_packets);
    for (Flows* flows : { &d_expedited, &d_new, &d_old })
        flows->clear();
    d_by_hash.clear();
    d_packets = d_bytes = 0;
}

FairQueue::Flows& FairQueue::next_list(Class wanted)
{
    Flows& others = d_new.empty() ? d_old : d_new;
    if (wanted != Class::any)
        return wanted == Class::expedited ? d_expedited : others;
    const bool had_their_share = d_expedited_run >= max_expedited_run && !others.empty();
    return d_expedited.empty() || had_their_share ? others : d_expedited;
}

Bytes FairQueue::take(Flow& flow, std::list<Waiting>::iterator which)
{
    Bytes packet = std::move(which->packet);
    flow.packets.erase(which);
    flow.bytes -= packet.size();
    d_bytes -= packet.size();
    d_packets--;
    return packet;
}

void FairQueue::control(size_t target_bytes, size_t limit_bytes, Duration interval, Time now)
{
    size_t flows = 0;
    for (const auto& [hash, flow] : d_by_hash)
        flows += flow->packets.empty() ? 0 : 1;
    const size_t target = std::max(target_bytes / std::max<size_t>(flows, 1), least_target_bytes);
    const size_t limit = std::max(limit_bytes / std::max<size_t>(flows, 1), 2 * least_target_bytes);
    for (const auto& [hash, flow] : d_by_hash) {
        const unsigned due =
            flow->codel.drops_due(flow->bytes > target ? flow->bytes : 0, interval, now);
        signal_congestion(*flow, due, flow->codel.overruns() ? limit : SIZE_MAX);
    }
}

void FairQueue::signal_congestion(Flow& flow, unsigned packets, size_t limit_bytes)
{
    // TCP gives way only once in a round trip, too slowly for a long queue. The newest packets go,
    // since a receiver can use nothing that follows a gap, but no repeat that it is waiting for.
    size_t bytes = flow.bytes;
    for (auto end = flow.packets.end();
         end != flow.packets.begin() && (packets > 0 || bytes > limit_bytes);) {
        const auto last = std::prev(end);
        bytes -= last->packet.size();
        if (last->is_repeat) {
            end = last;
            continue;
        }
        packets -= std::min(packets, 1U);
        if (mark_congestion(last->packet)) {
            d_counters.add(Counter::ecn_marked);
            end = last;
        } else {
            d_counters.add(Counter::dropped_codel);
            take(flow, last);
        }
    }
}

bool FairQueue::has(Class wanted) const
{
    size_t expedited_bytes = 0;
    for (const Flow& flow : d_expedited)
        expedited_bytes += flow.bytes;
    return wanted == Class::expedited ? expedited_bytes > 0
                                      : d_bytes > (wanted == Class::any ? 0 : expedited_bytes);
}

void FairQueue::drop_from_longest()
{
    Flow* longest = nullptr;
    for (Flows* flows : { &d_old, &d_new, &d_expedited })
        for (Flow& flow : *flows)
            if (longest == nullptr || flow.bytes > longest->bytes)
                longest = &flow;
    take(*longest, longest->packets.begin());
    d_counters.add(Counter::dropped_queue_full);
}

void FairQueue::forget_empty_flows()
{
    for (Flows* flows : { &d_expedited, &d_new, &d_old })
        flows->remove_if([this](const Flow& flow) {
            return flow.packets.empty() && d_by_hash.erase(flow.hash) > 0;
        });
}

} // namespace gr::hamnet70::link
