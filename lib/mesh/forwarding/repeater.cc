// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/forwarding/repeater.h"

#include "mesh/forwarding/trace_signal.h"

#include <algorithm>

namespace gr::hamnet70::mesh {
namespace {

// What the threshold options mean when they have no value.
constexpr double default_min_rssi_dbm = -100;
constexpr double default_min_snr_db = -3;

std::optional<double> requested_rssi_dbm(const Packet& packet)
{
    const Bytes* value = packet.options.find(OptionNumber::minimum_rssi);
    if (value == nullptr)
        return std::nullopt;
    return value->empty() ? default_min_rssi_dbm : -static_cast<double>(value->front());
}

std::optional<double> requested_snr_db(const Packet& packet)
{
    const Bytes* value = packet.options.find(OptionNumber::minimum_snr);
    if (value == nullptr)
        return std::nullopt;
    return value->empty() ? default_min_snr_db : static_cast<int8_t>(value->front());
}

bool is_below(std::optional<double> measured, std::optional<double> threshold)
{
    return measured && threshold && *measured < *threshold;
}

void prepend_if_present(Packet& packet, OptionNumber number, ByteView entry)
{
    if (Bytes* value = packet.options.find(number))
        value->insert(value->begin(), entry.begin(), entry.end());
}

} // namespace

Repeater::Repeater(const NodeConfig& config, const PublicKey& own_key)
    : d_config(config.repeater),
      d_mode(config.mode),
      d_callsign(config.callsign),
      d_own_key(own_key),
      d_ack_lifetime(config.timing.ack_lifetime()),
      d_cache(config.repeater.cache_size)
{
}

Result<Forward>
Repeater::consider(const Packet& packet, const Signal& signal, bool handled_locally, Time now) const
{
    if (is_duplicate(packet, now)) // Step 1
        return Reason::duplicate;
    if (handled_locally) // Step 2
        return Reason::handled_locally;
    if (const auto refusal = check_addresses(packet))
        return *refusal;
    if (packet.options.has_unknown_critical()) // Step 3
        return Reason::unknown_critical_option;
    if (const auto refusal = check_policy(packet)) // Step 4
        return *refusal;

    const ByteView route = packet.remaining_route();
    const ChannelKind kind = kind_of(packet);
    Forward forward{ .packet = packet,
                     .named = !route.empty(),
                     .urgent = kind == ChannelKind::emergency };
    if (forward.named) { // Step 5
        if (!identifies(route.first(router_hint_size), d_own_key))
            return Reason::not_next_hop;
        forward.packet.options.set(OptionNumber::source_route, route.subspan(router_hint_size));
    }

    const bool floods = !forward.named || (forward.packet.remaining_route().empty() &&
                                           d_config.last_hint_rule == LastHintRule::flood_checks);
    if (floods) { // Steps 6 to 8
        if (const auto refusal = take_flood_hop(forward.packet, kind, signal))
            return *refusal;
    }

    sign(forward.packet, signal); // Step 9
    if (forward.packet.serialize().size() > max_packet_size)
        return Reason::frame_limit;
    return forward;
}

void Repeater::remember(const Packet& packet, Time now)
{
    const bool may_recur =
        packet.type == PacketType::ack && !packet.options.contains(OptionNumber::nonce);
    d_cache.insert(CacheKey::of(packet), now, may_recur ? d_ack_lifetime : d_config.cache_lifetime);
}

void Repeater::remember_own(const Packet& packet, Time now)
{
    d_cache.insert(CacheKey::of(packet), now, d_config.cache_lifetime);
}

bool Repeater::is_duplicate(const Packet& packet, Time now) const
{
    // The cache forgets an ack so soon that a much delayed copy could come round again.
    const Bytes* trace = packet.options.find(OptionNumber::trace_route);
    if (packet.type == PacketType::ack && trace != nullptr) {
        for (size_t i = 0; i < trace->size(); i += router_hint_size) {
            if (identifies(ByteView(*trace).subspan(i, router_hint_size), d_own_key))
                return true;
        }
    }
    return d_cache.contains(CacheKey::of(packet), now);
}

std::optional<Reason> Repeater::check_addresses(const Packet& packet) const
{
    if (identifies(packet.clear_source(), d_own_key))
        return Reason::own_packet;
    if (identifies(packet.clear_destination(), d_own_key))
        return Reason::addressed_to_this_node;
    return std::nullopt;
}

std::optional<Reason> Repeater::check_policy(const Packet& packet) const
{
    if (!d_config.enabled)
        return Reason::repeater_off;
    if (d_mode == Mode::licensed && packet.is_encrypted())
        return Reason::encrypted;
    if (d_mode == Mode::licensed && !packet.options.contains(OptionNumber::operator_callsign))
        return Reason::no_operator_callsign;
    return std::nullopt;
}

std::optional<Reason>
Repeater::take_flood_hop(Packet& packet, ChannelKind kind, const Signal& signal) const
{
    if (const auto refusal = apply_regions(packet))
        return refusal;
    const unsigned limit = hop_limit(kind, packet.options.contains(OptionNumber::region_code));
    auto& hops = packet.flood_hops;
    if (!hops || hops->remaining == 0 || hops->accumulated >= limit)
        return Reason::no_flood_hops;
    --hops->remaining;
    ++hops->accumulated;
    return check_signal(packet, signal);
}

std::optional<Reason> Repeater::apply_regions(Packet& packet) const
{
    const auto is_ours = [&](RegionCode region) {
        return d_config.any_region || region == d_config.default_region ||
               std::ranges::count(d_config.regions, region) > 0;
    };
    const std::vector<RegionCode> regions = regions_of(packet);
    if (regions.empty()) {
        if (d_config.bridge)
            return Reason::bridge_needs_region;
        if (d_config.default_region)
            add_region(packet, *d_config.default_region);
    } else if (std::ranges::none_of(regions, is_ours)) {
        return Reason::region_mismatch;
    }
    return std::nullopt;
}

std::optional<Reason> Repeater::check_signal(const Packet& packet, const Signal& signal) const
{
    // An empty optional is less than any value, so std::max picks the threshold in force.
    if (is_below(signal.rssi_dbm, std::max(requested_rssi_dbm(packet), d_config.min_rssi_dbm)))
        return Reason::rssi_too_low;
    if (is_below(signal.snr_db, std::max(requested_snr_db(packet), d_config.min_snr_db)))
        return Reason::snr_too_low;
    return std::nullopt;
}

void Repeater::sign(Packet& packet, const Signal& signal) const
{
    prepend_if_present(packet, OptionNumber::trace_route,
                       ByteView(d_own_key).first(router_hint_size));
    prepend_if_present(packet, OptionNumber::trace_signal, trace_signal_entry(signal));
    if (d_mode == Mode::licensed)
        packet.options.set(OptionNumber::station_callsign, d_callsign);
    else
        packet.options.remove(OptionNumber::station_callsign);
}

} // namespace gr::hamnet70::mesh
