// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/common/config.h"

#include "common/require.h"
#include "common/text.h"
#include "link/wire/frame.h"
#include "link/wire/parameters.h"

#include <algorithm>
#include <fmt/core.h>
#include <fnmatch.h>
#include <set>

namespace gr::hamnet70::link {
namespace {

constexpr size_t smallest_frame_limit = 128;

void validate_pool(IpFamily family, const IpPrefix& pool)
{
    const auto check = [&](bool condition, std::string_view problem) {
        require(condition,
                fmt::format("digipeater.{}: {} {}", name_of(family), pool.to_string(), problem));
    };
    check(pool.address.family() == family, "is of the other IP version");
    check(pool.address.is_unicast(), "is not an address that a station can have");
    check(pool.length + 2 <= pool.address.bits(), "leaves no room for clients");
    check(pool.length >= 8, "is too wide: the prefix length must be 8 or more");
    const IpAddress network = pool.network().address;
    check(pool.address != network,
          fmt::format("is a network; give the digipeater's own address in it, such as {}/{}",
                      (network + 1).to_string(), pool.length));
    check(family == IpFamily::v6 || pool.contains(pool.address + 1), "is the broadcast address");
}

/// Checks reservations against the pools and against each other.
class ReservationCheck
{
public:
    explicit ReservationCheck(const DigipeaterConfig& config) : d_config(config) {}

    void add(const Reservation& reservation)
    {
        d_name = "digipeater.clients." + reservation.call.to_string();
        require(d_calls.insert(reservation.call).second, d_name + " is listed twice");
        for (const IpFamily family : ip_families)
            if (reservation.address[family])
                add_address(family, *reservation.address[family]);
        for (const IpPrefix& subnet : reservation.subnets)
            add_subnet(subnet);
    }

private:
    void add_address(IpFamily family, const IpAddress& address)
    {
        const auto& pool = d_config.pool[family];
        const auto subject = fmt::format("{}.{}: {}", d_name, name_of(family), address.to_string());
        require(pool && pool->contains(address),
                fmt::format("{} is outside digipeater.{}", subject, name_of(family)));
        require(address != pool->address, subject + " is the digipeater's own address");
        require(address != pool->network().address &&
                    (family == IpFamily::v6 || pool->contains(address + 1)),
                subject + " is the network or broadcast address");
        require(d_taken.insert(IpPrefix::host(address)).second,
                subject + " is given to two clients");
    }

    void add_subnet(const IpPrefix& subnet)
    {
        const auto& pool = d_config.pool[subnet.address.family()];
        const auto subject = fmt::format("{}.subnets: {}", d_name, subnet.to_string());
        require(subnet == subnet.network(), fmt::format("{} has host bits; the network is {}",
                                                        subject, subnet.network().to_string()));
        require(!pool || subnet.length < pool->length || !pool->contains(subnet.address),
                subject + " lies within the pool");
        require(d_taken.insert(subnet).second, subject + " is routed twice");
    }

    const DigipeaterConfig& d_config;
    std::string d_name;
    std::set<Address> d_calls;
    std::set<IpPrefix> d_taken;
};

void validate_digipeater(const DigipeaterConfig& config)
{
    require(config.pool.v4 || config.pool.v6, "digipeater.ipv4 or digipeater.ipv6 is needed");
    for (const IpFamily family : ip_families)
        if (config.pool[family])
            validate_pool(family, *config.pool[family]);
    ReservationCheck reservations(config);
    for (const Reservation& reservation : config.reservations)
        reservations.add(reservation);
    require(config.dns.size() <= max_dns_servers,
            fmt::format("digipeater.dns: at most {} servers", max_dns_servers));
    require(config.routes.size() <= max_offered_routes,
            fmt::format("digipeater.routes: at most {} networks", max_offered_routes));
    for (const IpPrefix& route : config.routes)
        require(is_offerable(route),
                fmt::format("digipeater.routes: {} must be a network without host bits, and with a "
                            "prefix length of 8 or more; clients take the default route with "
                            "tun.default_route",
                            route.to_string()));
    require_range("digipeater.max_clients", static_cast<double>(config.max_clients), 1, 4000);
    require_range("digipeater.multicast_rate", config.multicast_bit_rate, 0, 1e9);
    require_range("digipeater.beacon_interval", to_seconds(config.beacon_interval), 0.05, 10);
    require_range("digipeater.max_poll_interval", to_seconds(config.max_poll_interval), 0.01, 3);
    require_range("digipeater.max_turnaround", to_seconds(config.max_turnaround), 0.001, 2);
}

void validate_keys(const Config& config)
{
    const bool is_client = config.role == Role::client;
    const auto& reservations = config.digipeater.reservations;
    const bool has_keys =
        config.secret_key || (!is_client && std::ranges::any_of(reservations, [](const auto& each) {
            return each.key.has_value();
        }));
    require(!has_keys || config.uses_selective_repeat(),
            "keys work only with link.extensions and link.selective_repeat");
    require(!is_client || config.digipeater_keys.empty() || config.secret_key,
            "client.digipeater_key needs client.key_file; make one with 'hamnet70 keygen'");
}

} // namespace

std::string_view name_of(Role role) { return role == Role::client ? "client" : "digipeater"; }

Role require_role(std::string_view parameter, std::string_view text)
{
    const std::string name = to_lower(trim(text));
    require(name == "client" || name == "digipeater",
            fmt::format("{}: '{}' is neither digipeater nor client", parameter, printable(text)));
    return name == "client" ? Role::client : Role::digipeater;
}

void DigipeaterConfig::default_the_pools()
{
    if (!pool.v4 && !pool.v6)
        pool = { IpPrefix::parse("10.70.0.1/24"), IpPrefix::parse("fd70::1/64") };
}

bool DigipeaterConfig::admits(Address call) const
{
    const auto matches = [text = call.to_string()](const std::string& pattern) {
        return fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
    };
    return std::none_of(deny.begin(), deny.end(), matches) &&
           (allow.empty() || std::any_of(allow.begin(), allow.end(), matches)) &&
           (!require_keys || key_of(call));
}

std::optional<Key> DigipeaterConfig::key_of(Address call) const
{
    const auto found = std::ranges::find(reservations, call, &Reservation::call);
    return found == reservations.end() ? std::nullopt : found->key;
}

void Config::validate() const
{
    require(call.is_callsign(), "call: a callsign is needed");
    // Any slower, and a few of the longest frames outlast the connection's usual timeout.
    require_range("symbol_rate", symbol_rate_hz, 1200, 1e8);
    require_range("reply_delay", to_seconds(reply_delay), 0, 2);
    require_range("radio_latency", to_seconds(radio_latency), 0, 2);
    require_range("link.burst_frames", static_cast<double>(burst_frames.value_or(1)), 1,
                  max_selective_frames);
    require_range("link.frame_bytes",
                  static_cast<double>(frame_bytes.value_or(smallest_frame_limit)),
                  smallest_frame_limit, phy::longest_frame_bytes);
    require(
        !modcod || !phy::is_ladder(*modcod) || uses_ladder(),
        "link.modcod: only qpsk and 16qam work without extensions, selective_repeat and ladder");
    require_range("link.max_burst", to_seconds(max_burst.value_or(seconds(1))), 0.001, 60);
    require_range("link.timeout", to_seconds(timeout), 1, 3600);
    require_range("link.queue_bytes", static_cast<double>(queue_bytes), 4096, 1 << 24);
    if (role == Role::digipeater)
        validate_digipeater(digipeater);
    validate_keys(*this);
}

Config Config::reloaded_from(const Config& other) const
{
    Config next = *this;
    next.follow_frequency = other.follow_frequency;
    next.modcod = other.modcod;
    next.burst_frames = other.burst_frames;
    next.frame_bytes = other.frame_bytes;
    next.max_burst = other.max_burst;
    next.timeout = other.timeout;
    next.digipeater = other.digipeater;
    next.digipeater.pool = digipeater.pool;
    next.only_digipeater = other.only_digipeater;
    next.secret_key = other.secret_key;
    next.digipeater_keys = other.digipeater_keys;
    return next;
}

Duration Config::symbol_time(size_t symbols) const
{
    return seconds(static_cast<double>(symbols) / symbol_rate_hz);
}

Duration Config::airtime(size_t bytes, phy::Modcod frame_modcod) const
{
    return symbol_time(phy::packet_symbols(bytes, frame_modcod));
}

Duration Config::longest_frame(bool on_ladder) const
{
    const Duration standard = airtime(phy::Modcod::qam16->max_frame_bytes, phy::Modcod::qam16);
    return on_ladder ? 2 * standard : standard;
}

Duration Config::keyed_time(size_t bytes, phy::Modcod frame_modcod) const
{
    return ptt_lead + ramps() + airtime(bytes, frame_modcod) + ptt_tail;
}

Duration Config::longest_turnaround() const
{
    // Sample buffers and scheduling, at both ends, come on top of the client's own figure.
    return digipeater.max_turnaround + radio_latency + deafness() + seconds(0.05);
}

} // namespace gr::hamnet70::link
