// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/mesh/mesh_referee.h"

namespace gr::hamnet70::sim {
namespace {

using mesh::OptionNumber;

size_t hash_of(ByteView bytes) { return std::hash<std::string>()({ bytes.begin(), bytes.end() }); }

unsigned visits(ByteView trace, const mesh::PublicKey& key)
{
    unsigned count = 0;
    for (; !trace.empty(); trace = trace.subspan(mesh::router_hint_size))
        count += mesh::identifies(trace.first(mesh::router_hint_size), key) ? 1 : 0;
    return count;
}

} // namespace

MeshReferee::MeshReferee(std::vector<mesh::PublicKey> keys)
    : d_keys(std::move(keys)), d_heard(d_keys.size())
{
}

void MeshReferee::on_heard(size_t node, ByteView packet) { d_heard[node].insert(hash_of(packet)); }

void MeshReferee::on_sent(size_t node, ByteView bytes)
{
    if (d_heard[node].contains(hash_of(bytes)))
        ++d_violations.verbatim_repeats;

    const mesh::Packet packet = *mesh::Packet::parse(bytes);
    const bool is_origin = d_origins.emplace(packet.trailer, node).first->second == node;
    if (const Bytes* trace = packet.options.find(OptionNumber::trace_route)) {
        if (visits(*trace, d_keys[node]) > (is_origin ? 0 : 1))
            ++d_violations.loops;
    }

    // The destination may send the same ack anew, so acks cannot be counted like this.
    if (packet.type != mesh::PacketType::ack) {
        const bool may_retry = is_origin || !packet.remaining_route().empty();
        const bool route_retry = packet.options.contains(OptionNumber::route_retry);
        if (++d_times_sent[{ node, packet.trailer, route_retry }] > (may_retry ? 4 : 1))
            ++d_violations.excess_retries;
    }
}

bool MeshReferee::on_delivered(size_t node, size_t message)
{
    const bool first = d_delivered.emplace(node, message).second;
    if (!first)
        ++d_violations.double_deliveries;
    return first;
}

void MeshReferee::on_acknowledged(size_t destination, size_t message)
{
    if (!d_delivered.contains({ destination, message }))
        ++d_violations.false_acks;
}

} // namespace gr::hamnet70::sim
