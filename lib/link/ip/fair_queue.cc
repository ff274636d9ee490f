// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip/fair_queue.h"

#include <cmath>

namespace gr::hamnet70::link {
namespace {

constexpr ptrdiff_t quantum_bytes = 1500;
constexpr size_t max_packets = 2048;
/// Expedited packets leave a quarter of the link to the others.
constexpr size_t expedited_weight = 3;
constexpr size_t max_expedited_run = expedited_weight * quantum_bytes;
/// TCP needs a round trip, about two bursts, to answer a drop.
constexpr int interval_in_targets = 3;

} // namespace

bool FairQueue::Codel::should_drop(Duration waited, Duration target, Time now)
{
    const Duration interval = interval_in_targets * target;
    if (waited < target) {
        d_next_drop = never;
        d_dropping = false;
        return false;
    }
    if (d_next_drop == never)
        d_next_drop = now + interval;
    if (now < d_next_drop)
        return false;
    if (!d_dropping) {
        // Resume near the rate that last controlled the queue.
        d_drops = d_drops > 2 && now - d_last_drop < 8 * interval ? d_drops - 2 : 0;
        d_dropping = true;
        d_next_drop = now;
    }
    // Drops that fell due while the link was down are not made up for.
    d_next_drop =
        std::max(d_next_drop, now - target) + seconds(to_seconds(interval) / std::sqrt(++d_drops));
    d_last_drop = now;
    return true;
}

void FairQueue::push(Bytes packet, const IpHeader& header, Time now)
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
    flow->packets.push_back({ std::move(packet), now });
    while (d_packets > max_packets || (d_bytes > d_max_bytes && d_packets > 1))
        drop_from_longest();
}

std::optional<Bytes> FairQueue::pop(Time now, Duration target, Class wanted)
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
        } else if (auto packet = take_after_codel(flow, now, target)) {
            flow.deficit -= std::ssize(*packet);
            d_popped_a_lone_packet = &flows == &d_new && flow.packets.empty();
            if (expedited)
                d_expedited_run += packet->size();
            else
                d_expedited_run -= std::min(d_expedited_run, expedited_weight * packet->size());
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

std::optional<Bytes> FairQueue::take_after_codel(Flow& flow, Time now, Duration target)
{
    // Less than a full packet behind this one is no standing queue, however long it took.
    const Waiting& oldest = flow.packets.front();
    const bool standing = flow.bytes - oldest.packet.size() >= quantum_bytes;
    const bool drop =
        flow.codel.should_drop(standing ? now - oldest.since : Duration(), target, now);
    Bytes packet = take(flow, flow.packets.begin());
    if (!drop)
        return packet;
    d_counters.add(Counter::dropped_codel);
    return std::nullopt;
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
